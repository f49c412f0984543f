"""Compares what clients worked out from their reports with what the control API says."""

from collections.abc import Callable, Iterable, Mapping
from typing import Any

from benchmarks.flow import Touch
from benchmarks.ledger import Ledger, millionths
from benchmarks.wire import WrongReplyError

Call = Callable[[str, str], Any]
"""Takes a method and a route, and gives the answer's JSON."""


def touches(call: Call) -> dict[str, Touch]:
    """Routed orders can use up a side for a moment, and then the prior close stands in."""

    def cents(symbol: Any, side: str) -> int:
        return millionths(symbol["pbbo"][side] or symbol["prior_close"]) // 10_000

    return {s["symbol"]: (cents(s, "bid"), cents(s, "ask")) for s in call("GET", "/api/symbols")}


def require_same_positions(call: Call, ledgers: Mapping[str, Ledger]) -> None:
    venue = {
        (position["session"], position["symbol"], way): (position[way], millionths(position[money]))
        for position in call("GET", "/api/positions")
        for way, money in (("bought", "paid"), ("sold", "received"))
        if position[way]
    }
    clients = {
        (session, *key): (shares, ledger.money[key])
        for session, ledger in ledgers.items()
        for key, shares in ledger.shares.items()
    }
    _require_same("positions", venue, clients)


def require_same_orders(call: Call, ledgers: Mapping[str, Ledger], symbols: Iterable[str]) -> None:
    books = {symbol: call("GET", f"/api/symbols/{symbol}/book") for symbol in symbols}
    venue = {
        (entry["session"], symbol, entry["cl_ord_id"]): entry["open_quantity"]
        for symbol, book in books.items()
        for entry in book["bids"] + book["asks"]
        if entry["session"] in ledgers
    }
    clients = {
        (session, order.request.symbol, name): order.leaves
        for session, ledger in ledgers.items()
        for name, order in ledger.open.items()
    }
    _require_same("open orders", venue, clients)


def _require_same(what: str, venue: Mapping[Any, object], clients: Mapping[Any, object]) -> None:
    if differing := sorted(key for key in {*venue, *clients} if venue.get(key) != clients.get(key)):
        key = differing[0]
        raise WrongReplyError(
            f"{len(differing)} {what} differ: for {key} the venue has {venue.get(key)}, "
            f"and the client {clients.get(key)}"
        )
