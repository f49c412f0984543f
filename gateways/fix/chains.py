"""ClOrdID chains: what a client calls its orders, and what it has been told of them."""

from collections.abc import Iterable
from enum import StrEnum
from typing import Protocol

from msgspec import Struct
from msgspec.structs import replace

from exchange.orders import Terms
from exchange.prices import Price

BACKGROUND = "background traders"
CONTROL_API = "control API"
"""These two own orders, but have no FIX session and get no reports. No CompID has a space."""


class Status(StrEnum):
    """OrdStatus(39)."""

    NEW = "0"
    PARTLY_FILLED = "1"
    FILLED = "2"
    DONE_FOR_DAY = "3"
    CANCELLED = "4"
    REPLACED = "5"
    PENDING_CANCEL = "6"
    REJECTED = "8"
    PENDING_REPLACE = "E"


class Request(Struct, array_like=True, gc=False):
    """A cancel or a replace that is not answered yet."""

    is_replace: bool
    cl_ord_id: str
    orig_cl_ord_id: str
    echo: str
    route: str
    is_modify: bool = False
    announced: bool = False
    """Whether the client was told that it is pending."""


class Ticket(Struct, array_like=True, gc=False):
    """An order as its client knows it. Stored by position: add a field only at the end."""

    order_id: int
    session: str
    cl_ord_id: str
    echo: str
    """The client's own fields that go back on every report."""
    route: str
    """The header fields that every report carries."""
    mpid: str
    scope: str = ""
    """With the session, where its ClOrdIDs are unique: Pillar has them by MPID."""
    terms: Terms | None = None
    leaves: int = 0
    filled: int = 0
    notional: int = 0
    ended: Status | None = None
    """How it ended, unless by filling."""
    replaces: int | None = None
    replaced_by: int | None = None
    request: Request | None = None
    prices: tuple[Price | None, Price | None] = (None, None)
    """The working and display price as last reported."""
    at_midpoint: bool = False
    cancelled_as: str = ""
    bulk_cancel: str = ""
    """The ClOrdID of its own session's bulk cancel, while that takes it."""
    alias: int | None = None
    """The OrderID that its latest replenishment ack gave it."""
    deliver_to: str = ""
    best_price: str = "0"
    faulty_tag: int | None = None
    expendable: bool = False
    """A background trader's, with which no client has traded, so the store may drop it."""

    @property
    def status(self) -> Status:
        if self.ended is not None:
            return self.ended
        if self.request is not None and self.request.announced:
            return Status.PENDING_REPLACE if self.request.is_replace else Status.PENDING_CANCEL
        if not self.filled:
            return Status.NEW
        return Status.PARTLY_FILLED if self.leaves else Status.FILLED

    @property
    def name(self) -> str:
        """A cancelled order goes by the ClOrdID that it had, not by that of the cancel."""
        return self.cancelled_as or self.cl_ord_id

    @property
    def is_open(self) -> bool:
        return self.leaves > 0 or self.request is not None

    @property
    def average_price(self) -> Price:
        shares = self.filled
        return (2 * self.notional + shares) // (2 * shares) if shares else 0


Name = tuple[str, str, str]
"""A session, a ClOrdID and a scope."""


class Archive(Protocol):
    def ticket(self, order_id: int) -> Ticket | None: ...

    def order_id(self, name: Name) -> int | None: ...


class Blotter:
    """Open orders are in memory. Finished ones are there only until the next commit."""

    def __init__(self, archive: Archive, open_tickets: Iterable[Ticket]) -> None:
        self._archive = archive
        self.tickets = {ticket.order_id: ticket for ticket in open_tickets}
        self._changed: dict[int, Ticket] = {}
        self._names: dict[Name, int] = {}

    def add(self, ticket: Ticket) -> None:
        self.tickets[ticket.order_id] = self._changed[ticket.order_id] = ticket

    def change(self, order_id: int) -> Ticket:
        ticket = self._changed[order_id] = self.tickets[order_id]
        return ticket

    def name(self, ticket: Ticket, cl_ord_id: str) -> None:
        """From now on, this ClOrdID finds the order."""
        self._names[ticket.session, cl_ord_id, ticket.scope] = ticket.order_id

    def release(self, ticket: Ticket, cl_ord_id: str) -> None:
        """Free the ClOrdID of a request that was pending, and then refused. No order has id 0."""
        self._names[ticket.session, cl_ord_id, ticket.scope] = 0

    def carry_on(self, old: Ticket, order_id: int) -> Ticket:
        """Continue a chain under the new id that a full replace gave it."""
        new = replace(old, order_id=order_id, replaces=old.order_id, at_midpoint=False, alias=None)
        old.leaves, old.request, old.ended, old.replaced_by = 0, None, Status.REPLACED, order_id
        self.add(new)
        return new

    def get(self, order_id: int) -> Ticket | None:
        return self.tickets.get(order_id) or self._archive.ticket(order_id)

    def find(self, session: str, cl_ord_id: str, scope: str) -> Ticket | None:
        """The order, as it is now, whose chain has ever had this ClOrdID."""
        name = (session, cl_ord_id, scope)
        return self.latest(
            self._names[name] if name in self._names else self._archive.order_id(name)
        )

    def latest(self, order_id: int | None) -> Ticket | None:
        """An order, or the last of those that have replaced it."""
        ticket = None
        while order_id is not None and (ticket := self.get(order_id)) is not None:
            order_id = ticket.replaced_by
        return ticket

    def take_changes(self) -> tuple[list[Ticket], dict[Name, int]]:
        """Hand over the tickets and names to commit, and let go of the finished orders."""
        changed, names = list(self._changed.values()), self._names
        self._changed, self._names = {}, {}
        for ticket in changed:
            if not ticket.is_open:
                del self.tickets[ticket.order_id]
        return changed, names
