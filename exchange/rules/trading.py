"""An Aggressing Order trades here and routes away (Rule 7.37)."""

from exchange.away.routing import can_route, route
from exchange.book.book import Book
from exchange.book.order import Kind, Place
from exchange.events import PassedOver, Traded
from exchange.prices import Price
from exchange.reasons import Reason
from exchange.rules.matching import Taker, Verdict, judge, price_of
from exchange.rules.pricing import limit_of


def sweep(book: Book, place: Place) -> None:
    """Trade as an arriving order does: the book first at each price, then the away markets."""
    order = place.order
    reach = place.working if order.kind is Kind.MPL else limit_of(order)
    if reach is None:
        return
    noted: set[Reason] = set()
    while place.quantity:
        match = _next_match(book, place, reach, noted)
        if match is not None:
            execute(book, place, *match)
        elif can_route(order):
            route(book, place)
        else:
            return


def _next_match(
    book: Book, place: Place, reach: Price, noted: set[Reason]
) -> tuple[Place, Verdict] | None:
    """Price-time allocation: the first contra order, in rank order, that may trade."""
    order = place.order
    for contra in order.side.contra.levels:
        price = price_of(contra)
        if price > reach:
            break
        verdict = judge(book, place, contra, arriving=True)
        if verdict.taker is not None:
            return contra, verdict
        beyond_away = verdict.reason is Reason.WOULD_TRADE_THROUGH
        if verdict.reason not in noted and not (beyond_away and can_route(order)):
            noted.add(verdict.reason)
            book.emit(
                PassedOver(verdict.reason, book.quotes, order.id, contra.order.id, abs(price))
            )
        if beyond_away:
            break
    return None


def execute(book: Book, aggressor: Place, contra: Place, verdict: Verdict) -> None:
    """Make one trade, at the provider's working price."""
    taker, provider = (
        (aggressor, contra) if verdict.taker is Taker.AGGRESSOR else (contra, aggressor)
    )
    quantity = min(taker.quantity, provider.quantity)
    price = abs(price_of(provider))
    book.emit(
        Traded(
            verdict.reason,
            book.quotes,
            taker.order.id,
            provider.order.id,
            book.tape.next_deal(),
            quantity,
            price,
            provider.priority,
        )
    )
    book.last_sale = price
    for place in (taker, provider):
        book.draw(place, quantity)
        book.fill(place.order, quantity)
