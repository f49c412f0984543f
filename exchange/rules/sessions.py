"""Trading sessions: an order waits for its first and expires after its last (Rule 7.34)."""

from exchange.book.book import Book
from exchange.book.order import Order
from exchange.orders import Phase
from exchange.reasons import Reason
from exchange.rules.arrival import arrive, park
from exchange.rules.cancelling import end
from exchange.rules.entry import bad_market
from exchange.rules.settling import settle


def begin_phase(book: Book) -> None:
    phase = book.tape.phase
    for order in list(book.orders.values()):
        if order.ending is not None:
            continue
        if phase is Phase.CLOSED or phase > order.terms.last_session:
            end(book, order, Reason.EXPIRED)
        elif phase < order.terms.first_session and order.places:  # A manual clock has gone back.
            _wait_again(book, order)
    settle(book)
    release(book)


def _wait_again(book: Book, order: Order) -> None:
    if order.terms.iso:
        end(book, order, Reason.SESSION_NOT_BEGUN)
    else:
        book.withdraw(order)
        park(book, order, order.open - order.routed)


def release(book: Book) -> None:
    """Let the parked shares arrive that now may, in the order in which they were entered."""
    if book.halted:
        return
    for order in list(book.orders.values()):
        if order.parked and order.terms.first_session <= book.tape.phase:
            quantity, order.parked = order.parked, 0
            if refusal := bad_market(book, order.terms):
                end(book, order, refusal.reason)
            else:
                arrive(book, order, quantity)
            settle(book)
