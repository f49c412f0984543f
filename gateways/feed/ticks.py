"""What every source of quotes produces."""

from msgspec import Struct

from exchange.commands import AwayQuote

MILLISECOND = 1_000_000
SECOND = 1_000 * MILLISECOND
DAY = 86_400 * SECOND

DEFAULT_MARKET = "AWAY"
"""The market of a quote whose source names none."""


class Tick(Struct, frozen=True, gc=False):
    time: int
    """Nanoseconds. In a file they count from midnight in New York on its first day."""
    quote: AwayQuote
