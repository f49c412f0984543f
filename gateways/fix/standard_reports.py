"""ExecutionReport and OrderCancelReject in FIX 4.2 and 4.4, with only the standard's own codes."""

from typing import ClassVar

from exchange.citations import cite, describe
from exchange.prices import format_price
from exchange.reasons import Reason
from exchange.rules.rulebooks import Rulebook
from gateways.fix.chains import Status
from gateways.fix.message import join, split
from gateways.fix.reports import Fill, Kind, Liquidity, Report
from gateways.fix.timestamps import format_time

ECHOED_TAGS = (1, 55, 65, 54, 38, 40, 44, 59, 110, 111)

_LIQUIDITY = {
    Liquidity.ADDED: "Added liquidity",
    Liquidity.REMOVED: "Removed liquidity",
    Liquidity.ROUTED: "Routed",
}


def _restatement(report: Report) -> int | None:
    """ExecRestatementReason(378). A decrement that leaves nothing is a plain cancel."""
    if report.kind is Kind.REPRICED:
        return 3
    return 5 if report.kind is Kind.DECREMENTED and report.ticket.leaves else None


class Fix42Reports:
    ORD_REJ_REASONS: ClassVar = {
        Reason.UNKNOWN_SYMBOL: 1,
        Reason.MARKET_CLOSED: 2,
        Reason.SESSION_OVER: 4,
        Reason.UNKNOWN_ORDER: 5,
        Reason.DUPLICATE_ID: 6,
    }
    CXL_REJ_REASONS: ClassVar = {
        Reason.TOO_LATE: 0,
        Reason.UNKNOWN_ORDER: 1,
        Reason.REQUEST_PENDING: 3,
    }

    EXEC_TRANS_TYPES: ClassVar = {Kind.BUSTED: 1, Kind.STATUS: 3}

    def __init__(self, rulebook: Rulebook) -> None:
        self._rulebook = rulebook

    def render(self, report: Report, exec_id: str, now: int) -> tuple[str, str]:
        """The message's type, and its fields after the fixed part of the header."""
        if report.kind is Kind.REQUEST_REJECTED:
            return "9", self._cancel_reject(report, now)
        ticket, request = report.ticket, report.request
        ids = f"11={ticket.cl_ord_id}\x01"
        if request is not None:
            ids = f"11={request.cl_ord_id}\x0141={request.orig_cl_ord_id}\x01"
        return "8", (
            f"{ticket.route}37={ticket.alias or ticket.order_id or 'NONE'}\x01{ids}"
            f"17={0 if report.kind is Kind.STATUS else exec_id}\x01{self._state(report)}"
            f"{report.extra}{self._echo(report)}{self._details(report)}"
            f"151={ticket.leaves}\x0114={ticket.filled}\x01"
            f"6={format_price(ticket.average_price)}\x0160={format_time(now)}\x01"
            f"{self._text(report)}"
        )

    def _state(self, report: Report) -> str:
        ticket, kind = report.ticket, report.kind
        status = exec_type = ticket.status
        if kind is Kind.FILLED:
            exec_type = Status.PARTLY_FILLED if ticket.leaves else Status.FILLED
        elif kind is Kind.REPLACED:
            exec_type = Status.REPLACED
            status = status if ticket.filled else Status.REPLACED
        elif kind is Kind.REJECTED:
            exec_type = Status.REJECTED
        code = "D" if _restatement(report) else exec_type
        return f"20={self.EXEC_TRANS_TYPES.get(kind, 0)}\x01150={code}\x0139={status}\x01"

    def _echo(self, report: Report) -> str:
        ticket = report.ticket
        echo = self._on_close(ticket.echo) if "\x0159=7\x01" in ticket.echo else ticket.echo
        if report.kind is not Kind.REPRICED:
            return echo
        working = ticket.prices[0]
        return join({**split(echo), 44: working and format_price(working)}.items())

    def _on_close(self, echo: str) -> str:
        """We take TimeInForce(59)=7, but a stock 4.2 dictionary would refuse it on a report."""
        fields = split(echo)
        order_type = {"1": "5", "2": "B"}.get(fields.get(40, ""), fields.get(40))
        return join({**fields, 40: order_type, 59: "0"}.items())

    def _details(self, report: Report) -> str:
        if report.fill is not None:
            busts = f"19={report.fill.exec_id}\x01" if report.kind is Kind.BUSTED else ""
            return busts + self._fill(report.fill)
        details = "32=0\x0131=0\x01"
        if why := _restatement(report):
            return f"378={why}\x01{details}"
        if report.reason is not None and report.kind in (Kind.REJECTED, Kind.STATUS):
            return f"103={self.ORD_REJ_REASONS.get(report.reason, 0)}\x01{details}"
        return details

    def _fill(self, fill: Fill) -> str:
        return f"32={fill.quantity}\x0131={format_price(fill.price)}\x0130={fill.market}\x01"

    def _text(self, report: Report) -> str:
        reason, kind = report.reason, report.kind
        if reason is None:
            return ""
        if report.fill is not None and kind is Kind.FILLED:
            auction = report.fill.auction
            text = f"{auction.title()} auction" if auction else _LIQUIDITY[report.fill.liquidity]
        elif (
            kind in (Kind.ACCEPTED, Kind.REPLACED, Kind.REPRICED) and reason is not Reason.MODIFIED
        ):
            working, display = report.ticket.prices
            text = f"Working {format_price(working)}" if working else "Waiting"
            text += f" display {format_price(display)}" if display else ""
        else:
            text = describe(reason, self._rulebook, report.detail)
            return f"58={text[0].upper()}{text[1:]}\x01"
        return f"58={text} (Rule {cite(reason, self._rulebook).paragraph})\x01"

    def _cancel_reject(self, report: Report, now: int) -> str:
        ticket, request = report.ticket, report.request
        assert request is not None
        assert report.reason is not None
        fields = [
            (37, ticket.alias or ticket.order_id or "NONE"),
            (11, request.cl_ord_id),
            (41, request.orig_cl_ord_id or "NONE"),
            (39, ticket.status),
            (60, format_time(now)),
            (434, 2 if request.is_replace else 1),
            (102, self.CXL_REJ_REASONS.get(report.reason, 2)),
        ]
        return request.route + join(fields) + self._text(report)


class Fix44Reports(Fix42Reports):
    ORD_REJ_REASONS: ClassVar = Fix42Reports.ORD_REJ_REASONS | {
        Reason.UNSUPPORTED: 11,
        Reason.INVALID_QUANTITY: 13,
    }
    CXL_REJ_REASONS: ClassVar = Fix42Reports.CXL_REJ_REASONS | {Reason.DUPLICATE_ID: 6}
    _EXEC_TYPES: ClassVar = {
        Kind.FILLED: "F",
        Kind.REPLACED: "5",
        Kind.REJECTED: "8",
        Kind.BUSTED: "H",
        Kind.STATUS: "I",
    }

    def _state(self, report: Report) -> str:
        status = report.ticket.status
        exec_type = "D" if _restatement(report) else self._EXEC_TYPES.get(report.kind, status)
        return f"150={exec_type}\x0139={status}\x01"

    def _on_close(self, echo: str) -> str:
        return echo

    def _fill(self, fill: Fill) -> str:
        """FIX 4.4 has no LastLiquidityInd(851) for an auction."""
        return super()._fill(fill) + ("" if fill.auction else f"851={fill.liquidity.value}\x01")
