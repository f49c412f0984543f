"""The words in which orders are described."""

from enum import IntEnum, StrEnum
from typing import Final

MAX_QUANTITY: Final = 5_000_000
MAX_AUCTION_QUANTITY: Final = 25_000_000

BOOK: Final = ""
DMM: Final = "DMM"
FLOOR_BROKER: Final = "floor broker "
"""The participants in NYSE's parity. A floor broker is this, and then its name."""


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class OrderType(StrEnum):
    LIMIT = "limit"
    MPL = "mpl"
    MARKET = "market"
    INSIDE_LIMIT = "inside-limit"
    PRIMARY_PEG = "primary-peg"
    MARKET_PEG = "market-peg"


class Phase(IntEnum):
    """The parts of a day, in order (Rule 7.34). The last three are the trading sessions."""

    CLOSED = 0
    ENTRY = 1
    EARLY = 2
    CORE = 3
    LATE = 4


class Auction(StrEnum):
    OPENING = "opening"
    REOPENING = "reopening"
    CLOSING = "closing"


class SelfTrade(StrEnum):
    """What to do instead of trading with oneself."""

    CANCEL_NEWEST = "cancel-newest"
    CANCEL_OLDEST = "cancel-oldest"
    CANCEL_BOTH = "cancel-both"
    DECREMENT = "decrement"


class Priority(IntEnum):
    """The priority categories of Rule 7.36(e)."""

    MARKET = 1
    DISPLAYED = 2
    NON_DISPLAYED = 3


class Part(StrEnum):
    """Which of an order's places in the queue is meant. Only a Reserve Order has several."""

    WHOLE = "whole"
    RESERVE = "reserve"
    CHILD = "child"
