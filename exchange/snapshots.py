"""The state of books and orders as plain records, and back again.

Restoring runs no rule, so a day opens as clients were told it even after a rule is corrected.
Stores hold these records by position: add a field only at the end, with a default.
"""

from collections.abc import Iterable

from msgspec import Struct

from exchange.away.quotes import Quotes
from exchange.book.book import Book, Route
from exchange.book.levels import Key
from exchange.book.order import Order, Place, Replacement
from exchange.book.side import BookSide
from exchange.book.wheels import Wheels
from exchange.orders import Part, Phase
from exchange.prices import Price
from exchange.reasons import Reason
from exchange.rules.rulebooks import RULEBOOKS
from exchange.sequencer import Sequencer
from exchange.terms import Listing, Terms


class _State(Struct, frozen=True, array_like=True, gc=False):
    pass


class PlaceState(_State, frozen=True):
    part: Part
    quantity: int
    working: Price | None
    display: Price | None
    time: tuple[int, int, int | None]
    in_group: bool
    """Then its price is the group's, so a move of the midpoint does not outdate this record."""
    setter_since: int | None


class OrderState(_State, frozen=True):
    id: int
    terms: Terms
    filled: int
    open: int
    routed: int
    ending: Reason | None
    pending_replace: Replacement | None
    places: list[PlaceState]
    limit: Price
    routed_price: Price
    parked: int


class SideState(_State, frozen=True):
    away: dict[str, tuple[Price, int]]
    band: Price
    priced_midpoint: Price | None
    group: tuple[Price | None, int, int | None]
    wheels: list[tuple[Key, list[str], str]]
    """Each that has several participants: those in their order, and the pointer."""


class BookState(_State, frozen=True):
    listing: Listing
    sides: tuple[SideState, SideState]
    quotes: Quotes
    routes: dict[int, Route]
    last_sale: Price | None
    step: int
    tickets: int
    reprice_everything: bool
    halted: bool
    short_sale_test: bool
    phase: Phase
    halts: int


class SequencerState(_State, frozen=True):
    rulebook: str
    number: int
    deals: int
    phase: Phase


def order_state(order: Order) -> OrderState:
    places = [
        PlaceState(
            p.part,
            p.quantity,
            p.working,
            p.display,
            p.own_time(),
            p.group is not None,
            p.setter_since,
        )
        for p in order.places
    ]
    return OrderState(
        order.id,
        order.terms,
        order.filled,
        order.open,
        order.routed,
        order.ending,
        order.pending_replace,
        places,
        order.limit,
        order.routed_price,
        order.parked,
    )


def book_state(book: Book) -> BookState:
    return BookState(
        book.listing,
        (_side_state(book.buys), _side_state(book.sells)),
        book.quotes,
        dict(book.routes),
        book.last_sale,
        book.step,
        book.tickets,
        book.reprice_everything,
        book.halted,
        book.sells.short_sale_test,
        book.phase,
        book.halts,
    )


def sequencer_state(sequencer: Sequencer) -> SequencerState:
    tape = sequencer.tape
    return SequencerState(sequencer.rulebook.name, sequencer.number, tape.deals, tape.phase)


def _side_state(side: BookSide) -> SideState:
    group = side.levels.group
    shared = side.wheels.shared if side.wheels else {}
    return SideState(
        dict(side.away.by_market),
        side.band,
        side.priced_midpoint,
        (group.working, group.step, group.woke_from),
        [(key, list(wheel.seats), wheel.pointer) for key, wheel in shared.items()],
    )


def restore(
    state: SequencerState, books: list[BookState], orders: Iterable[OrderState]
) -> Sequencer:
    """`orders` are the open ones, oldest first."""
    sequencer = Sequencer(RULEBOOKS[state.rulebook], [book.listing for book in books])
    sequencer.number, sequencer.tape.deals = state.number, state.deals
    sequencer.tape.phase = state.phase
    places = [
        place
        for order in orders
        for place in _restore_order(sequencer.books[order.terms.symbol], order)
    ]
    for place, in_group in sorted(places, key=lambda pair: pair[0].time):
        place.order.side.add(place, in_group)
    for book in books:
        _restore_book(sequencer.books[book.listing.symbol], book)
    return sequencer


def _restore_order(book: Book, state: OrderState) -> list[tuple[Place, bool]]:
    order = book.orders[state.id] = Order(state.id, state.terms, book.side(state.terms.side))
    order.filled, order.open, order.routed = state.filled, state.open, state.routed
    order.ending, order.pending_replace = state.ending, state.pending_replace
    order.limit, order.routed_price, order.parked = state.limit, state.routed_price, state.parked
    for saved in state.places:
        place = Place(order, saved.quantity, 0, saved.part)
        place.set_prices(saved.working, saved.display)
        place.set_time(*saved.time)
        place.setter_since = saved.setter_since
        order.places.append(place)
    return [
        (place, saved.in_group) for place, saved in zip(order.places, state.places, strict=True)
    ]


def _restore_book(book: Book, state: BookState) -> None:
    book.set_quotes(state.quotes)
    book.routes, book.last_sale = state.routes, state.last_sale
    book.step, book.tickets = state.step, state.tickets
    book.reprice_everything = state.reprice_everything
    book.halted, book.sells.short_sale_test = state.halted, state.short_sale_test
    book.phase, book.halts = state.phase, state.halts
    for side, saved in zip(book.sides, state.sides, strict=True):
        for market, (price, size) in saved.away.items():
            side.away.update(market, price, size)
        side.band, side.priced_midpoint = saved.band, saved.priced_midpoint
        group = side.levels.group
        group.working, group.step, group.woke_from = saved.group
        if side.wheels is not None:  # Only now is the group at its price.
            side.wheels = Wheels(side.levels)
            for wheel in saved.wheels:
                side.wheels.arrange(*wheel)
    book.take_peg_references()
