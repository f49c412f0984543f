"""The control API: the routes about the whole venue, and the application that holds them all."""

from collections.abc import Iterable
from typing import Annotated

from fastapi import APIRouter, FastAPI, HTTPException, Path, Query, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import JSONResponse
from msgspec.structs import asdict, replace

from gateways.control import auctions, feed, metrics, orders, positions, sessions, symbols
from gateways.control.bodies import ClockAnswer, ClockBody, TradeAnswer
from gateways.control.context import Context, Control
from gateways.control.guard import Guard
from gateways.control.page.routes import CHECKLIST, page_routes
from gateways.fix.message import printable
from gateways.fix.timestamps import iso_time
from gateways.journal.records import Trade

MAX_TRADES = 10_000

router = APIRouter()


def create_app(control: Control, token: str | None, extra: Iterable[APIRouter] = ()) -> FastAPI:
    extra = list(extra)
    paths = [getattr(route, "path", None) for routes in extra for route in routes.routes]
    # The interactive pages would load their scripts from another site.
    app = FastAPI(title="pillarsim", docs_url=None, redoc_url=None)
    app.state.control = control
    parts = (
        each.router for each in (symbols, auctions, orders, positions, sessions, feed, metrics)
    )
    for routes in (router, *parts, page_routes(control, CHECKLIST in paths), *extra):
        app.include_router(routes)
    app.add_middleware(Guard, token=token)
    app.exception_handler(RequestValidationError)(_invalid_request)
    return app


async def _invalid_request(request: Request, error: RequestValidationError) -> JSONResponse:
    problems = []
    for problem in error.errors()[:5]:
        if problem["type"] == "json_invalid" or isinstance(problem.get("input"), bytes):
            problems.append("the body must be JSON, sent with Content-Type: application/json")
        else:
            where = ".".join(map(str, problem["loc"][1:])) or "body"
            problems.append(f"{printable(where)}: {problem['msg'].removeprefix('Value error, ')}")
    return JSONResponse({"detail": "; ".join(problems)}, 422)


@router.get("/health")
async def health(control: Context) -> dict[str, str]:
    return {"status": "ok", "rulebook": control.venue.rulebook.name}


@router.get("/api/trades")
async def get_trades(
    control: Context,
    symbol: str | None = None,
    after: Annotated[int, Query(ge=0, lt=2**63)] = 0,
    limit: Annotated[int, Query(ge=1, le=MAX_TRADES)] = MAX_TRADES,
) -> list[TradeAnswer]:
    symbol = None if symbol is None else control.book(symbol).symbol
    with control.turn():
        trades = control.venue.day.store.trades(symbol, after, limit)
    return [_trade(each) for each in trades]


@router.post("/api/trades/{trade_id}/bust")
async def bust_trade(
    control: Context, trade_id: Annotated[int, Path(ge=1, lt=2**63)]
) -> TradeAnswer:
    day = control.venue.day
    with control.turn():
        trade = day.store.trade(trade_id)
    if trade is None:
        raise HTTPException(404, "there is no such trade today: see GET /api/trades")
    if trade.busted:
        raise HTTPException(409, "that trade is already busted")
    with control.turn():
        day.bust(trade, control.venue.now)
    return _trade(replace(trade, busted=True))


@router.post("/api/reset")
async def reset(control: Context) -> dict[str, int]:
    with control.turn():
        control.venue.start_new_day()
    return {"day": control.venue.day.number}


@router.get("/api/clock")
async def get_clock(control: Context) -> ClockAnswer:
    phase = control.venue.day.sequencer.tape.phase
    return ClockAnswer(mode=control.clock.mode, time=control.clock.time, phase=phase.name.lower())


@router.put("/api/clock")
async def put_clock(control: Context, body: ClockBody) -> ClockAnswer:
    if control.clock.mode != "manual":
        raise HTTPException(409, 'the time can be set only with the setting clock = "manual"')
    with control.turn():
        control.clock.set(body.time)
    return await get_clock(control)


def _trade(trade: Trade) -> TradeAnswer:
    return TradeAnswer.model_validate({**asdict(trade), "time": iso_time(trade.time)})
