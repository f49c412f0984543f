"""An arriving order: one step, in which no other order is repriced."""

from exchange.book.book import Book
from exchange.book.order import Kind, Order, Place
from exchange.events import Accepted, Part, Rejected
from exchange.orders import Terms
from exchange.prices import unsigned
from exchange.reasons import Reason
from exchange.rules import entry, pricing
from exchange.rules.cancelling import apply_cancel_instructions, end
from exchange.rules.reserve import replenish, replenish_all
from exchange.rules.trading import sweep


def enter(book: Book, order_id: int, terms: Terms) -> None:
    refusal = entry.refusal(book, terms)
    if refusal is None:
        accept(book, Order(order_id, terms, book.side(terms.side)))
    else:
        book.emit(Rejected(refusal.reason, book.quotes, order_id, refusal.detail))


def accept(book: Book, order: Order, replaces: int | None = None) -> None:
    terms = order.terms
    book.orders[order.id] = order
    place, reason = _priced(book, order, order.open)
    working, display = place.working, place.display
    if order.routable:  # It will route, not slide, so it is acknowledged at its limit.
        working = display = pricing.limit_of(order)
    book.emit(
        Accepted(
            entry.order_type(terms),
            book.quotes,
            order.id,
            terms,
            unsigned(working) or None,
            None if terms.ioc else unsigned(display) or None,
            replaces,
        )
    )
    _aggress(book, place, reason)


def arrive(book: Book, order: Order, quantity: int) -> None:
    """Handle shares of an open order as an arrival, as when an away market returns them."""
    _aggress(book, *_priced(book, order, quantity))


def _priced(book: Book, order: Order, quantity: int) -> tuple[Place, Reason]:
    place = Place(order, quantity, book.next_step())
    working, display, reason = pricing.on_arrival(book, place)
    place.set_prices(working, display)
    return place, reason


def _aggress(book: Book, place: Place, reason: Reason) -> None:
    order = place.order
    events = len(book.tape.events)
    sweep(book, place)
    placed = [place]
    if place.quantity:
        if order.terms.ioc:
            end(book, order, Reason.IOC_REMAINDER)
            placed = []
        else:
            _rest(book, place, reason, traded=len(book.tape.events) > events)
            if order.terms.show is not None:
                placed += replenish(book, order)
    apply_cancel_instructions(book, placed + replenish_all(book), arriving=True)


def _rest(book: Book, place: Place, reason: Reason, traded: bool) -> None:
    order = place.order
    if order.terms.show is not None:
        place.part = Part.RESERVE
    # Returned shares join the resting part, and so its working time.
    for resting in order.places:
        if resting.part is place.part:
            order.side.resize(resting, place.quantity)
            place.quantity = 0
            return
    # An MPL Order keeps its price, since the midpoint is held for the whole step.
    if order.kind is not Kind.MPL and (traded or place.part is Part.RESERVE):
        book.take_pbbo()
        working, display, reason = pricing.on_arrival(book, place)
        place.set_prices(working, display)
    if 0 in (place.working, place.display):
        place.quantity = 0
        end(book, order, Reason.NO_VALID_PRICE)
    else:
        book.post(place, reason, pricing.follows_midpoint(place))
