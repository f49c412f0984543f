"""What an order asks for."""

from enum import IntEnum, StrEnum

from msgspec import Struct

from exchange.prices import Price

MAX_QUANTITY = 5_000_000


class Side(StrEnum):
    BUY = "buy"
    SELL = "sell"
    SHORT = "short"
    SHORT_EXEMPT = "short-exempt"


class OrderType(StrEnum):
    LIMIT = "limit"
    MPL = "mpl"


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


class Listing(Struct, frozen=True):
    """A symbol's reference data."""

    symbol: str
    round_lot: int = 100
    prior_close: Price | None = None
