"""What every source of quotes produces."""

import re

from msgspec import Struct

from exchange.commands import AwayQuote, SetBands, SetHalt

MARKET_NAME = re.compile(r"[A-Z]{1,16}")
DEFAULT_MARKET = "AWAY"
"""The market of a quote whose source names none."""

MAX_MARKETS = 64
"""For one symbol."""


class Tick(Struct, frozen=True, gc=False):
    time: int
    """Nanoseconds. In a file they count from midnight in New York on its first day."""
    quote: AwayQuote


class Halt(Struct, frozen=True, gc=False):
    time: int
    command: SetHalt


class Bands(Struct, frozen=True, gc=False):
    time: int
    command: SetBands


class Rewind(Struct, frozen=True, gc=False):
    """A looped file starts again, so the times after this one do not follow from it."""

    time: int


Reading = Tick | Halt | None
"""What a row gives. A skipped one gives None, so that no run of them keeps the caller waiting."""

Event = Tick | Halt | Bands | Rewind
