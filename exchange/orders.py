"""What an order asks for."""

from enum import IntEnum, StrEnum

from msgspec import Struct

from exchange.prices import Price

MAX_QUANTITY = 5_000_000
MAX_AUCTION_QUANTITY = 25_000_000

BOOK = ""
DMM = "DMM"
FLOOR_BROKER = "floor broker "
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


class Terms(Struct, frozen=True, omit_defaults=True, gc=False):
    """An order as entered. Any combination can be written; `rules.entry` says which are valid."""

    symbol: str
    side: Side
    quantity: int
    limit: Price | None
    type: OrderType = OrderType.LIMIT
    ioc: bool = False
    non_routable: bool = False
    routable: bool = False
    hidden: bool = False
    alo: bool = False
    iso: bool = False
    ndr: bool = False
    cancel_if_repriced: bool = False
    cancel_at_band: bool = False
    no_midpoint: bool = False
    show: int | None = None
    """The display size of a Reserve Order."""
    offset: Price = 0
    minimum: int | None = None
    """The Minimum Trade Size."""
    minimum_each: bool = False
    """On arrival too, each contra order must meet the minimum alone."""
    proactive: bool = False
    first_session: Phase = Phase.CORE
    last_session: Phase = Phase.CORE
    self_trade: SelfTrade | None = None
    mpid: str = ""
    sub_id: str | None = ""
    """With `mpid`, who counts as "self". None is any sub-id of the MPID."""
    auction: Auction | None = None
    """The opening or the closing one, for an order that joins nothing else."""
    participant: str = BOOK


class Listing(Struct, frozen=True):
    """A symbol's reference data."""

    symbol: str
    round_lot: int = 100
    prior_close: Price | None = None
    is_tape_a: bool = True
    """Whether NYSE lists it."""
