"""Reads a quote file's column of times, and writes a tick's time."""

import re
from contextlib import suppress
from datetime import date

from gateways.moments import DATE_ORDERS, parse_moment
from gateways.textfiles import quoted
from gateways.times import DAY, SECOND

_OTHER_DAY = re.compile(r"(?P<clock>[0-9:.]{4,18}) (?P<days>[+-][0-9]{1,7})d")


class Times:
    """Gives each time as nanoseconds since midnight in New York on the first row's day.

    01/02/2024 may be in January or February. Both readings are followed for as long as the rows
    allow both, and a time is refused only if they then disagree about it.
    """

    def __init__(self, zone: str = "ET") -> None:
        self._zone = zone
        """That of a time which names none."""
        self._orders = list(DATE_ORDERS)
        self._first_day: dict[str, date] = {}
        self._days_on = 0

    def read(self, text: str) -> int:
        if text.endswith("d") and (match := _OTHER_DAY.fullmatch(text)):
            return int(match["days"]) * DAY + Times().read(match["clock"])
        readings = {}
        for order in self._orders:
            with suppress(ValueError, OverflowError):
                day, nanoseconds = parse_moment(text, order, self._zone)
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


def format_tick_time(nanoseconds: int) -> str:
    """A time of day, and after it `+1d` if it is on the day after the first."""
    days, rest = divmod(nanoseconds, DAY)
    seconds, fraction = divmod(rest, SECOND)
    clock = f"{seconds // 3600:02}:{seconds // 60 % 60:02}:{seconds % 60:02}.{fraction:09}"
    return f"{clock} {days:+}d" if days else clock
