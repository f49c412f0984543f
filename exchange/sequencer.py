"""Numbers each command and applies it. The one owner of all books."""

from collections.abc import Iterable

from exchange.away.quotes import Quotes
from exchange.book.book import Book, Tape
from exchange.commands import (
    AwayQuote,
    Cancel,
    Command,
    DropAwayQuotes,
    NewOrder,
    Replace,
    RouteAnswer,
    SetBands,
    SetLastSale,
)
from exchange.events import Event, Rejected
from exchange.orders import Listing
from exchange.prices import UNBOUNDED
from exchange.reasons import Reason
from exchange.rules import amending, arrival
from exchange.rules.rulebooks import Rulebook
from exchange.rules.settling import settle


class Sequencer:
    def __init__(self, rulebook: Rulebook, listings: Iterable[Listing]) -> None:
        self.rulebook = rulebook
        self.tape = Tape()
        self.books = {listing.symbol: Book(listing, rulebook, self.tape) for listing in listings}
        self.number = 0
        """The number of the latest command."""

    def apply(self, command: Command) -> list[Event]:
        """Finish one command. Any but a `NewOrder` must name a listed symbol."""
        self.number += 1
        events = self.tape.events = []
        if not isinstance(command, NewOrder):
            self._apply_to_book(self.books[command.symbol], command)
        elif book := self.books.get(command.terms.symbol):
            arrival.enter(book, self.number, command.terms)
            settle(book)
        else:
            events.append(Rejected(Reason.UNKNOWN_SYMBOL, Quotes(), self.number, ""))
        return events

    def _apply_to_book(self, book: Book, command: Command) -> None:
        match command:
            case AwayQuote(_, market, bid, bid_size, ask, ask_size):
                book.buys.away.update(market, ask, ask_size)
                book.sells.away.update(market, None if bid is None else -bid, bid_size)
            case Cancel(_, order_id):
                amending.cancel(book, order_id)
            case Replace(_, order_id, terms):
                amending.replace(book, order_id, self.number, terms)
            case RouteAnswer(_, deal_id, filled):
                amending.answer_route(book, deal_id, filled)
            case DropAwayQuotes():
                book.buys.away.clear()
                book.sells.away.clear()
            case SetBands(_, lower, upper):
                book.buys.band = UNBOUNDED if upper is None else upper
                book.sells.band = UNBOUNDED if lower is None else -lower
            case SetLastSale(_, price):
                book.last_sale = price
        settle(book, reprice_everything=isinstance(command, SetBands))
