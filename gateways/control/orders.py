"""The routes about single orders: why one did what it did, and its shares at away markets."""

from fastapi import APIRouter, HTTPException

from exchange.commands import RouteAnswer
from exchange.explanations import Sentence, quotes_line
from gateways.control.bodies import (
    AnswerBody,
    Explanation,
    ExplanationStep,
    OpenRoute,
    Pbbo,
    Touch,
)
from gateways.control.context import Context
from gateways.fix.timestamps import iso_time
from gateways.journal.history import history
from gateways.textfiles import quoted

router = APIRouter(prefix="/api")


@router.get("/orders/{cl_ord_id:path}/explanation")
async def explain(control: Context, cl_ord_id: str, session: str | None = None) -> Explanation:
    day = control.venue.day
    chosen = control.venue.sessions.values() if session is None else [control.session(session)]
    names = [
        (each.comp_id, cl_ord_id, scope)
        for each in chosen
        for scope in (each.settings.mpids if each.is_pillar else [""])
    ]
    with control.turn():
        tickets = filter(None, (day.blotter.find(*name) for name in names))
        # Within one session, the latest order to have had the ClOrdID is meant.
        found = list({t.session: t for t in sorted(tickets, key=lambda t: t.order_id)}.values())
    if not found:
        raise HTTPException(404, f"no order has had the ClOrdID {quoted(cl_ord_id)} today")
    if len(found) > 1:
        sessions = ", ".join(sorted(ticket.session for ticket in found))
        raise HTTPException(
            409, f"several sessions have used that ClOrdID: choose one of {sessions}"
        )
    [ticket] = found
    with control.turn():
        told = history(day, ticket)
    return Explanation(
        cl_ord_id=ticket.name,
        session=ticket.session,
        order_id=ticket.order_id,
        symbol=ticket.terms.symbol if ticket.terms else None,
        status=ticket.status.name.lower().replace("_", " "),
        filled=ticket.filled,
        open_quantity=ticket.leaves,
        steps=[_step(time, sentence) for time, sentence in told.steps],
        shortened=told.shortened,
        now=[_step(control.venue.now, sentence) for sentence in told.standoffs],
    )


def _step(time: int, sentence: Sentence) -> ExplanationStep:
    quotes = sentence.quotes
    return ExplanationStep(
        time=iso_time(time),
        text=str(sentence),
        reason=sentence.reason,
        rule=sentence.paragraph or None,
        evidence=sentence.evidence,
        quotes=quotes_line(quotes),
        away=Touch(bid=quotes.away_bid, ask=quotes.away_offer),
        pbbo=Pbbo.of(quotes),
    )


@router.get("/routes")
async def open_routes(control: Context) -> list[OpenRoute]:
    day = control.venue.day
    return [
        OpenRoute(
            deal_id=deal_id,
            symbol=book.symbol,
            cl_ord_id=day.blotter.tickets[route.order_id].cl_ord_id,
            **route._asdict(),
        )
        for book in day.sequencer.books.values()
        for deal_id, route in book.routes.items()
    ]


@router.post("/routes/{deal_id}")
async def answer_route(control: Context, deal_id: int, answer: AnswerBody) -> dict[str, int]:
    books = control.venue.day.sequencer.books.values()
    book = next((book for book in books if deal_id in book.routes), None)
    if book is None:
        raise HTTPException(404, "no such route is waiting for an answer: see GET /api/routes")
    quantity = book.routes[deal_id].quantity
    if answer.filled > quantity:
        raise HTTPException(422, f"filled: only {quantity} shares were routed")
    with control.turn():
        control.venue.submit(RouteAnswer(book.symbol, deal_id, answer.filled))
    return {"filled": answer.filled, "returned": quantity - answer.filled}
