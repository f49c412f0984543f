"""A book as someone outside may read it: plain values, with unsigned prices."""

from typing import NamedTuple

from exchange.book.book import Book
from exchange.book.order import Place
from exchange.book.side import BookSide
from exchange.events import Part
from exchange.orders import Priority
from exchange.prices import Price, unsigned


class Entry(NamedTuple):
    """One place in the queue."""

    order_id: int
    part: Part
    quantity: int
    open_quantity: int
    """Of the whole order, routed shares included."""
    working: Price | None
    display: Price | None
    priority: Priority
    step: int
    """Its working time dates from this step of the book."""


def entries(book: Book, side: BookSide) -> list[Entry]:
    """One side in rank order, with waiting orders last."""
    parked = [
        Entry(order.id, Part.WHOLE, order.parked, order.open, None, None, Priority.NON_DISPLAYED, 0)
        for order in book.orders.values()
        if order.parked and order.side is side
    ]
    return [_entry(place) for place in side.levels.all()] + parked


def _entry(place: Place) -> Entry:
    return Entry(
        place.order.id,
        place.part,
        place.quantity,
        place.order.open,
        unsigned(place.working),
        unsigned(place.display),
        place.priority,
        place.step,
    )
