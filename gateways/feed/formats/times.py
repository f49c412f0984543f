"""Reads a column of times as people and programs write them, and writes a tick's time."""

import re
from contextlib import suppress
from datetime import UTC, date, datetime, time, tzinfo
from functools import lru_cache

from gateways.textfiles import quoted
from gateways.times import DAY, NEW_YORK, SECOND

_MAX_LENGTH = 64

_TIME = re.compile(
    r"""(?: (?P<date> [^:]{6,}? ) (?: ,?\s+ | [T_-] ) )?
        (?P<hour> [0-9]{1,2} ) : (?P<minute> [0-9]{2} )
        (?: : (?P<second> [0-9]{2} ) (?: [.,] (?P<fraction> [0-9]{1,9} ) )? )?
        \s* (?: (?P<half> [AP] ) \.?M\.? )?
        \s* (?P<zone> Z | UTC | GMT | E[SD]?T | [+-][0-9]{2} (?: :?[0-9]{2} )? )?""",
    re.VERBOSE | re.IGNORECASE,
)
# Seconds since 1970, or milliseconds, microseconds or nanoseconds: the length tells which.
_UNIX_TIME = re.compile(r"(?P<seconds>[12][0-9]{9})(?P<fraction>(?:[0-9]{3}){0,3}|[.,][0-9]{1,9})")
_OTHER_DAY = re.compile(r"(?P<clock>[0-9:.]{4,18}) (?P<days>[+-][0-9]{1,7})d")

_PLAIN_DATES = ("%Y %m %d", "%Y%m%d", "%d %b %Y", "%d %B %Y", "%b %d %Y", "%B %d %Y", "%d %b %y")
_DATE_ORDERS = {
    "month first": (*_PLAIN_DATES, "%m %d %Y", "%m %d %y"),
    "day first": (*_PLAIN_DATES, "%d %m %Y", "%d %m %y"),
}


class Times:
    """Gives each time as nanoseconds since midnight in New York on the first row's day.

    01/02/2024 may be in January or February. Both readings are followed for as long as the rows
    allow both, and a time is refused only if they then disagree about it.
    """

    def __init__(self, zone: str = "ET") -> None:
        self._zone = zone
        """That of a time which names none."""
        self._orders = list(_DATE_ORDERS)
        self._first_day: dict[str, date] = {}
        self._days_on = 0

    def read(self, text: str) -> int:
        if text.endswith("d") and (match := _OTHER_DAY.fullmatch(text)):
            return int(match["days"]) * DAY + Times().read(match["clock"])
        readings = {}
        for order in self._orders:
            with suppress(ValueError, OverflowError):
                day, nanoseconds = _parse(text, order, self._zone)
                days_on = (day - self._first_day.setdefault(order, day)).days if day else None
                readings[order] = (self._days_on if days_on is None else days_on, nanoseconds)
        if not readings:
            raise ValueError(
                f"time {quoted(text)} is not valid: "
                "write it like 09:30:00.123 or 2024-01-02T09:30:00.123-05:00"
            )
        if len(set(readings.values())) > 1:
            raise ValueError(
                f"time {quoted(text)} is ambiguous, as the day or the month may come first: "
                "write dates like 2024-01-02"
            )
        self._orders = list(readings)
        self._days_on, nanoseconds = readings[self._orders[0]]
        return self._days_on * DAY + nanoseconds


def format_time(nanoseconds: int) -> str:
    """A time of day, and after it `+1d` if it is on the day after the first."""
    days, rest = divmod(nanoseconds, DAY)
    seconds, fraction = divmod(rest, SECOND)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
    return f"{clock} {days:+}d" if days else clock


def read_time_of_day(text: str) -> int:
    match = _TIME.fullmatch(text) if len(text) <= _MAX_LENGTH else None
    if match and not match["date"]:
        with suppress(ValueError):
            return _parse(text, "month first", "ET")[1]
    raise ValueError(f"{quoted(text)} is not a New York time of day: write it like 09:30:00")


def _parse(text: str, order: str, default_zone: str) -> tuple[date | None, int]:
    """The day in New York, if the text has one, and the nanoseconds since midnight there."""
    if len(text) > _MAX_LENGTH:
        raise ValueError("too long")
    if match := _TIME.fullmatch(text):
        clock = time(_hour(match), int(match["minute"]), int(match["second"] or 0))
        zone = _zone(match["zone"] or default_zone)
        if not match["date"]:
            if zone is not NEW_YORK:
                raise ValueError("New York's offset from another zone depends on the date")
            return None, _nanoseconds(clock, match["fraction"])
        moment = datetime.combine(_date(match["date"], order), clock, zone).astimezone(NEW_YORK)
    elif match := _UNIX_TIME.fullmatch(text):
        moment = datetime.fromtimestamp(int(match["seconds"]), NEW_YORK)
    else:
        raise ValueError("no known spelling")
    return moment.date(), _nanoseconds(moment.time(), match["fraction"])


def _hour(match: re.Match[str]) -> int:
    hour = int(match["hour"])
    if not match["half"]:
        return hour
    if not 1 <= hour <= 12:
        raise ValueError("not on a 12-hour clock")
    return hour % 12 + (12 if match["half"] in "Pp" else 0)


def _nanoseconds(clock: time, fraction: str | None) -> int:
    seconds = (clock.hour * 60 + clock.minute) * 60 + clock.second
    return seconds * SECOND + int((fraction or "").lstrip(".,").ljust(9, "0"))


@lru_cache(maxsize=16)
def _zone(text: str) -> tzinfo:
    if text[0] in "+-":
        return datetime.fromisoformat(f"2000-01-01T00:00{text}").tzinfo or UTC
    return NEW_YORK if text[0] in "Ee" else UTC


@lru_cache(maxsize=16)
def _date(text: str, order: str) -> date:
    words = " ".join(re.split(r"[-/.,\s]+", text))
    for layout in _DATE_ORDERS[order]:
        with suppress(ValueError):
            return datetime.strptime(words, layout).replace(tzinfo=UTC).date()
    raise ValueError("no known spelling")
