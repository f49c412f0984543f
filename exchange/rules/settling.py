"""After every input the book settles: it repeats one step until that changes nothing."""

from exchange.away.routing import can_route
from exchange.book.book import Book
from exchange.book.order import Place
from exchange.rules.cancelling import apply_cancel_instructions
from exchange.rules.pricing import limit_of
from exchange.rules.repricing import reprice
from exchange.rules.reserve import replenish_all, reserve_first
from exchange.rules.resting import first_match
from exchange.rules.trading import execute, sweep


def settle(book: Book) -> None:
    events = book.tape.events
    while True:
        before = len(events)
        _step(book)
        if len(events) == before:
            return


def _step(book: Book) -> None:
    buys, sells = book.sides
    book.next_step()
    book.take_pbbo()
    priced: list[Place] = []
    if buys.stale or sells.stale or book.reprice_everything:
        priced = [*reprice(book), *buys.cancel_at_band, *sells.cancel_at_band]
    while True:
        while (match := first_match(book)) is not None:
            execute(book, *match)
        if _route_held_back(book, priced):
            continue
        if not book.drawn_down:
            break
        priced += replenish_all(book)
    apply_cancel_instructions(book, priced, arriving=False)


def _route_held_back(book: Book, priced: list[Place]) -> bool:
    """Route the oldest order that a band kept from routing, if it now can."""
    for place in priced:
        order = place.order
        displayed_short = place.display is not None and place.display < limit_of(order)
        if place.quantity and displayed_short and can_route(order):
            for part in reserve_first(order):
                sweep(book, part)
            return True
    return False
