"""Cancel and replace requests, and the away markets' answers that they may wait for."""

from msgspec.structs import replace as with_fields

from exchange.book.book import Book
from exchange.book.order import Order, PendingReplace
from exchange.events import AwayFilled, Modified, RequestPending, RequestRejected, Returned
from exchange.orders import Terms
from exchange.reasons import Reason
from exchange.rules import entry
from exchange.rules.arrival import accept, arrive
from exchange.rules.cancelling import end
from exchange.rules.entry import Refusal
from exchange.rules.reserve import reserve_first


def cancel(book: Book, order_id: int) -> None:
    order = _amendable(book, order_id, is_replace=False)
    if order is None:
        return
    if order.routed:
        book.emit(RequestPending(Reason.WAITS_FOR_ROUTES, book.quotes, order_id))
        order.ending = Reason.REQUESTED
    end(book, order, Reason.REQUESTED)


def replace(book: Book, order_id: int, new_id: int, terms: Terms) -> None:
    order = _amendable(book, order_id, is_replace=True)
    if order is None:
        return
    if not order.routed:
        _replace(book, order, new_id, terms)
    elif refusal := _replace_refusal(book, order, terms):
        _refuse(book, order_id, refusal, is_replace=True)
    else:
        book.emit(RequestPending(Reason.WAITS_FOR_ROUTES, book.quotes, order_id))
        order.pending_replace = PendingReplace(new_id, terms)


def answer_route(book: Book, deal_id: int, filled: int) -> None:
    route = book.routes.pop(deal_id)
    order = book.orders[route.order_id]
    returned = route.quantity - filled
    order.routed -= route.quantity
    if filled:
        book.emit(
            AwayFilled(
                Reason.AWAY_FILLS, book.quotes, order.id, deal_id, route.market, filled, route.price
            )
        )
        book.last_sale = route.price
        book.fill(order, filled)
    if returned:
        book.emit(Returned(Reason.AWAY_RETURNS, book.quotes, order.id, route.market, returned))
        # A market that returns shares has no more at that price, so we do not ask it again.
        order.side.away.withdraw(route.market, route.price * order.side.sign)
        if order.terms.ioc:
            order.ending = order.ending or Reason.IOC_REMAINDER
        if order.ending is None:
            arrive(book, order, returned)
    if not order.routed:
        _finish_waiting(book, order)


def _finish_waiting(book: Book, order: Order) -> None:
    """Carry out what waited for an order's routed shares."""
    pending, order.pending_replace = order.pending_replace, None
    if order.open and order.ending is not None:
        end(book, order, order.ending)
    elif order.ending is Reason.REQUESTED:
        _refuse(book, order.id, Refusal(Reason.TOO_LATE), is_replace=False)
    if pending is not None:
        replace(book, order.id, *pending)


def _amendable(book: Book, order_id: int, is_replace: bool) -> Order | None:
    order = book.orders.get(order_id)
    if order is None:
        _refuse(book, order_id, Refusal(Reason.TOO_LATE), is_replace)
    elif order.ending is Reason.REQUESTED or order.pending_replace is not None:
        _refuse(book, order_id, Refusal(Reason.REQUEST_PENDING), is_replace)
    else:
        return order
    return None


def _refuse(book: Book, order_id: int, refusal: Refusal, is_replace: bool) -> None:
    book.emit(RequestRejected(refusal.reason, book.quotes, order_id, is_replace, refusal.detail))


def _replace(book: Book, order: Order, new_id: int, terms: Terms) -> None:
    if refusal := _replace_refusal(book, order, terms):
        _refuse(book, order.id, refusal, is_replace=True)
    elif terms.quantity <= order.filled:
        end(book, order, Reason.REPLACED_DOWN_TO_FILLED)
    elif is_modify(order.terms, terms):
        reduce(book, order, order.terms.quantity - terms.quantity)
        order.terms = terms
        book.emit(Modified(Reason.MODIFIED, book.quotes, order.id, terms))
    else:
        # One step: the new order meets the PBBO as it stood, and nothing moves into the gap.
        book.withdraw(order)
        del book.orders[order.id]
        accept(book, Order(new_id, terms, order.side, order.filled), replaces=order.id)


def _replace_refusal(book: Book, order: Order, terms: Terms) -> Refusal | None:
    if terms.symbol != order.terms.symbol:
        return Refusal(Reason.OTHER_SYMBOL)
    if book.side(terms.side) is not order.side:
        return Refusal(Reason.OTHER_SIDE)
    if 0 <= terms.quantity <= order.filled or (
        terms.quantity > 0 and is_modify(order.terms, terms)
    ):
        return None
    return entry.refusal(book, terms)


def is_modify(old: Terms, new: Terms) -> bool:
    """Only a lower quantity, or another kind of sell, keeps an order's working time."""
    unchanged = with_fields(new, quantity=old.quantity, side=old.side) == old
    return unchanged and new.quantity <= old.quantity and new != old


def reduce(book: Book, order: Order, quantity: int) -> None:
    order.open -= quantity
    for place in reserve_first(order):
        taken = min(quantity, place.quantity)
        if taken:
            book.draw(place, taken)
        quantity -= taken
