"""Everything that can be asked of the venue.

The sequencer numbers each command. An order's id is the number of the command that entered it.
"""

from msgspec import Struct

from exchange.orders import Terms
from exchange.prices import Price


class _Command(Struct, frozen=True, tag=True, array_like=True, gc=False):
    pass


class NewOrder(_Command, frozen=True):
    terms: Terms


class Cancel(_Command, frozen=True):
    symbol: str
    order_id: int


class Replace(_Command, frozen=True):
    """`terms.quantity` is the new total, filled shares included."""

    symbol: str
    order_id: int
    terms: Terms


class AwayQuote(_Command, frozen=True):
    """One away market's whole quote. A missing side has no price and a size of 0."""

    symbol: str
    market: str
    bid: Price | None
    bid_size: int
    ask: Price | None
    ask_size: int


class DropAwayQuotes(_Command, frozen=True):
    symbol: str


class RouteAnswer(_Command, frozen=True):
    """An away market's only answer to a route: what it does not fill, it returns."""

    symbol: str
    deal_id: int
    filled: int


class SetBands(_Command, frozen=True):
    symbol: str
    lower: Price | None
    upper: Price | None


class SetLastSale(_Command, frozen=True):
    symbol: str
    price: Price | None


Command = (
    NewOrder | Cancel | Replace | AwayQuote | DropAwayQuotes | RouteAnswer | SetBands | SetLastSale
)
