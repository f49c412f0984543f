"""Halts (Rule 7.18). While one lasts, the book does not settle, so nothing trades or routes."""

from exchange.book.book import Book
from exchange.book.order import Kind
from exchange.reasons import Reason
from exchange.rules.cancelling import end
from exchange.rules.sessions import release
from exchange.rules.settling import settle

_NEVER_DISPLAYED = frozenset({Kind.MARKET, Kind.MARKET_PEG, Kind.MPL})


def halt(book: Book) -> None:
    book.halted = True
    for order in list(book.orders.values()):
        if order.ending is None and (order.terms.hidden or order.kind in _NEVER_DISPLAYED):
            end(book, order, Reason.CANCELLED_BY_HALT)


def resume(book: Book) -> None:
    book.halted = False
    for order in list(book.orders.values()):
        away = order.side.away.best
        if any(place.display is not None and place.display >= away for place in order.places):
            end(book, order, Reason.LOCKS_ON_RESUMPTION)
    book.reprice_everything = True
    settle(book)
    release(book)
