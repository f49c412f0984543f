"""One client's orders and positions, worked out from its reports, each of which must add up."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

from benchmarks.wire import Fields, Request, WrongReplyError, require

_PENDING = ("6", "E", "M")
_FILLS = ("1", "2", "F")


@dataclass(slots=True)
class Order:
    request: Request
    filled: int = 0

    @property
    def leaves(self) -> int:
        return max(0, self.request.quantity - self.filled)


class Ledger:
    def __init__(self) -> None:
        self.unanswered: dict[str, Request] = {}
        self.open: dict[str, Order] = {}
        self.shares: Counter[tuple[str, str]] = Counter()
        """By symbol, and "bought" or "sold"."""
        self.money: Counter[tuple[str, str]] = Counter()
        """The same, in millionths of a dollar."""
        self.counts: Counter[str] = Counter()

    def expect(self, requests: Iterable[Request]) -> None:
        self.unanswered.update((request.name, request) for request in requests)

    def require_all_answered(self) -> None:
        if self.unanswered:
            first = next(iter(self.unanswered.values()))
            raise WrongReplyError(f"{len(self.unanswered)} requests had no answer, from {first}")

    def read(self, report: Fields) -> None:
        try:
            self._read(report)
        except (KeyError, ValueError) as error:
            require(False, f"an unknown order, or a missing or unreadable field ({error})", report)

    def _read(self, report: Fields) -> None:
        if report["35"] == "9":
            self._answer(report, "FG", "refused")
            return
        require(report["35"] == "8", "not a report", report)
        kind, name = report["150"], report["11"]
        if kind == "0":
            self._hold(Order(self._answer(report, "D", "accepted")), report)
        elif kind in _FILLS:
            self._fill(self.open.pop(name), report)
        elif kind == "8":
            self._answer(report, "D", "rejected")
        elif kind == "4":
            if name in self.unanswered:
                name = self._answer(report, "FG", "cancelled").target
            filled = self.open.pop(name).filled
            require((int(report["14"]), int(report["151"])) == (filled, 0), "wrong totals", report)
        elif kind == "5":
            request = self._answer(report, "G", "replaced")
            self._hold(Order(request, self.open.pop(request.target).filled), report)
        else:
            require(kind in _PENDING and name in self.unanswered, "not asked for", report)

    def _answer(self, report: Fields, types: str, outcome: str) -> Request:
        request = self.unanswered.pop(report["11"])
        fits = request.type in types and report.get("41", "") == request.target
        require(fits, "an answer to another request", report)
        self.counts[outcome] += 1
        return request

    def _fill(self, order: Order, report: Fields) -> None:
        request, shares, price = order.request, int(report["32"]), millionths(report["31"])
        require(0 < shares <= order.leaves, "a fill of more than was open", report)
        buys = request.side == "1"
        if request.price is not None:
            better = request.price * 10_000 - price
            require(better >= 0 if buys else better <= 0, "a fill beyond the limit", report)
        order.filled += shares
        require(report["39"] == ("1" if order.leaves else "2"), "wrong status", report)
        key = (request.symbol, "bought" if buys else "sold")
        self.shares[key] += shares
        self.money[key] += shares * price
        self.counts["fills"] += 1
        self._hold(order, report)

    def _hold(self, order: Order, report: Fields) -> None:
        request, leaves = order.request, order.leaves
        told = (report["55"], report["54"], int(report["38"]))
        require(told == (request.symbol, request.side, request.quantity), "wrong terms", report)
        totals = (int(report["14"]), int(report["151"]))
        require(totals == (order.filled, leaves), "wrong totals", report)
        if leaves:
            self.open[request.name] = order


def millionths(dollars: str) -> int:
    whole, _, fraction = dollars.partition(".")
    return int(whole + fraction[:6].ljust(6, "0"))
