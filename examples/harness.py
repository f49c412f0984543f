"""Follows `pillarsim certify`: turns each instruction into what a client would send."""

import itertools
import json
import time
import urllib.request
from collections.abc import Iterator
from datetime import UTC, datetime
from typing import Any, Protocol

from examples.blotter import Blotter, Fields, Order

SIDES = {"buy": "1", "sell": "2", "short": "5", "short-exempt": "6"}
TYPES = {
    "limit": {40: "2"},
    "market": {40: "1"},
    "inside-limit": {40: "7"},
    "mpl": {40: "2", 18: "M"},
    "primary-peg": {40: "P", 18: "R"},
    "market-peg": {40: "P", 18: "P"},
}
MODIFIERS = {
    "ioc": {59: "3"},
    "on-open": {59: "2"},
    "on-close": {59: "7"},
    "routable": {9303: "R"},
    "non-routable": {9303: "N"},
    "hidden": {18: "N"},
    "iso": {18: "f"},
    "alo": {9416: "A"},
    "no-midpoint": {9416: "0"},
    "min-fill": {9303: "8"},
    "proactive": {20002: "1"},
    "ndr": {20002: "2"},
    "cancel-at-band": {20003: "1"},
    "cancel-if-repriced": {20003: "3"},
    "stp-oldest": {7928: "O"},
    "all-sessions": {336: "6"},
}
VALUES = {
    "symbol": 55,
    "quantity": 38,
    "price": 44,
    "display_size": 111,
    "minimum": 110,
    "offset": 9403,
}


class Engine(Protocol):
    def log_on(self) -> None: ...

    def log_out(self) -> None: ...

    def send(self, msg_type: str, fields: Fields) -> None: ...


def instructions(api: str, patience: float = 30) -> Iterator[dict[str, Any]]:
    """Each instruction in turn, until the certification has finished."""
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    number, give_up = 0, time.monotonic() + patience
    while True:
        try:
            with opener.open(f"{api}/api/certification?after={number}", timeout=30) as answer:
                state = json.load(answer)
        except OSError:
            if number or time.monotonic() > give_up:
                raise
            time.sleep(0.2)  # It is still starting.
            continue
        if state["finished"]:
            return
        if state["instruction"]["number"] != number:
            number = state["instruction"]["number"]
            yield state["instruction"]


class Harness:
    def __init__(self, engine: Engine, blotter: Blotter, mpid: str | None) -> None:
        """An MPID means the pillar dialect."""
        self.engine = engine
        self.blotter = blotter
        self.mpid = mpid
        self.by_ref: dict[str, list[Order]] = {}
        self.ids = (f"EX{number}" for number in itertools.count(1))

    def follow(self, instruction: dict[str, Any]) -> None:
        match instruction["action"]:
            case "logon":
                self.engine.log_on()
            case "logout":
                self.engine.log_out()
            case "order":
                self.new_orders(instruction)
            case "bulk-cancel":
                self.send("F", {11: next(self.ids), 37: "2"})
            case "cancel" | "replace" | "status":
                self.request(instruction, self.by_ref[instruction["ref"]][0])

    def new_orders(self, instruction: dict[str, Any]) -> None:
        wanted = instruction["order"]
        if instruction["quantity_is"]:
            orders = [order for ref in instruction["of"] for order in self.by_ref[ref]]
            measure = {"held": "held", "open": "leaves", "cost": "cost"}[instruction["quantity_is"]]
            wanted["quantity"] = int(sum(getattr(order, measure) for order in orders))
        for _ in range(instruction["repeat"]):
            order = Order(next(self.ids), self.tags(wanted), wanted["quantity"])
            self.blotter.orders[order.cl_ord_id] = order
            self.by_ref.setdefault(instruction["ref"], []).append(order)
            self.send("D", {11: order.cl_ord_id, **order.fields})

    def request(self, instruction: dict[str, Any], order: Order) -> None:
        instrument = {tag: order.fields[tag] for tag in (55, 54)}
        if instruction["action"] == "status":
            self.send("H", {11: order.cl_ord_id, **instrument})
            return
        ids = {11: next(self.ids), 41: order.cl_ord_id}
        self.blotter.orders[ids[11]] = order
        if instruction["action"] == "cancel":
            self.send("F", ids | instrument)
        else:
            self.send("G", ids | self.tags(instruction["order"]))

    def tags(self, wanted: dict[str, Any]) -> Fields:
        fields = {54: SIDES[wanted["side"]], 59: "0", **TYPES[wanted["type"]]}
        fields |= {336: "2", 528: "A"} if self.mpid else {21: "1"}
        fields |= {
            tag: str(wanted[name]) for name, tag in VALUES.items() if wanted[name] is not None
        }
        if wanted["side"].startswith("short"):
            fields[114] = "N"
        for modifier in wanted["modifiers"]:
            fields |= MODIFIERS[modifier]
        return fields

    def send(self, msg_type: str, fields: Fields) -> None:
        header = {115: self.mpid} if self.mpid else {}
        now = {} if msg_type == "H" else {60: f"{datetime.now(UTC):%Y%m%d-%H:%M:%S.%f}"[:-3]}
        self.engine.send(msg_type, header | fields | now)
