"""What a client is told about an order, before any dialect spells it."""

from dataclasses import dataclass
from enum import IntEnum, auto

from exchange.events import Event
from exchange.orders import Auction
from exchange.prices import Price
from exchange.reasons import Reason
from gateways.fix.chains import Request, Ticket


class Kind(IntEnum):
    ACCEPTED = auto()
    REJECTED = auto()
    FILLED = auto()
    CANCELLED = auto()
    REPLACED = auto()
    PENDING = auto()
    REPRICED = auto()
    DECREMENTED = auto()
    REPLENISHED = auto()
    BUSTED = auto()
    STATUS = auto()
    REQUEST_REJECTED = auto()


class Liquidity(IntEnum):
    """LastLiquidityInd(851)."""

    ADDED = 1
    REMOVED = 2
    ROUTED = 3


@dataclass(slots=True)
class Fill:
    exec_id: str
    deal_id: int
    quantity: int
    price: Price
    liquidity: Liquidity
    market: str
    auction: Auction | None
    """Then `liquidity` only tells the buyer's ExecID from the seller's."""


@dataclass(slots=True)
class Report:
    kind: Kind
    ticket: Ticket
    """Already brought up to date."""
    reason: Reason | None = None
    detail: str = ""
    request: Request | None = None
    """The cancel or replace that this answers."""
    fill: Fill | None = None
    event: Event | None = None
    tag: int | None = None
    """The field that a reject is about."""
    throttled: bool = False
    extra: str = ""
    """Fields of the request that only this report returns."""
