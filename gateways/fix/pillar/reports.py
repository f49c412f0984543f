"""ExecutionReport and OrderCancelReject as Pillar spells them."""

from exchange import events as e
from exchange.orders import DMM, OrderType, Priority, Side
from exchange.prices import DOLLAR, format_price
from exchange.reasons import Reason
from gateways.fix.chains import Status, Ticket
from gateways.fix.dialect import load_dialect
from gateways.fix.message import join
from gateways.fix.pillar import codes
from gateways.fix.pillar.settings import PillarSettings
from gateways.fix.reports import Fill, Kind, Liquidity, Report
from gateways.fix.timestamps import format_time

Field = tuple[int, object]

# A DealID packs the trade's number with a market id and a system id. These two are unverified.
_MARKET_IDS = {"XNYS": 1, "XCIS": 10}
_SYSTEM_ID = 1

_EXEC_TYPES = {
    Kind.ACCEPTED: "0",
    Kind.REPLENISHED: "0",
    Kind.REPRICED: "0",
    Kind.REJECTED: "8",
    Kind.REPLACED: "5",
    Kind.DECREMENTED: "C",
}
_ACKS = (Kind.ACCEPTED, Kind.REPLACED, Kind.REPLENISHED, Kind.REPRICED)


def best_price_indicator(event: e.Accepted) -> str:
    """LiquidityIndicator(9730) on an ack: whether the order may make a new best price."""
    quotes, display = event.quotes, event.display
    sign = 1 if event.terms.side is Side.BUY else -1
    own, best = (quotes.own_bid, quotes.pbb) if sign == 1 else (quotes.own_offer, quotes.pbo)
    if display is None or (own is not None and sign * (display - own) <= 0):
        return "0"
    if best is None or sign * (display - best) > 0:
        return "5"
    return "4" if display == best else "1"


class PillarReports:
    def __init__(self, mic: str, settings: PillarSettings) -> None:
        self._mic = mic
        self._fields = load_dialect("pillar").fields
        self._overrides = settings.reason_codes
        self._liquidity = codes.LIQUIDITY | settings.liquidity_codes

    def render(self, report: Report, exec_id: str, now: int) -> tuple[str, str]:
        ticket, request, exact = report.ticket, report.request, format_time(now, 9)
        ids: list[Field] = [
            (37, ticket.alias or ticket.order_id),
            (11, request.cl_ord_id if request else ticket.cl_ord_id),
            (41, request.orig_cl_ord_id if request else None),
        ]
        end = join(
            [(58, self._text(report)), (60, format_time(now)), (20009, exact), (20010, exact)]
        )
        if report.kind is Kind.REQUEST_REJECTED:
            assert request is not None
            refused = [*ids, (39, "8"), (434, 2 if request.is_replace else 1)]
            return "9", request.route + join(refused) + end

        exec_type, echo = self._exec_type(report), ticket.echo
        if report.kind is Kind.PENDING and request is not None and request.is_replace:
            echo = request.echo
        state = [
            (17, exec_id),
            (20, 1 if report.kind is Kind.BUSTED else 0),
            (150, exec_type),
            (39, exec_type),
            (14, ticket.filled),
            (151, ticket.leaves),
            *self._details(report),
            (20005, int(report.throttled)),
        ]
        return "8", ticket.route + join(ids) + echo + join(state) + end

    def _exec_type(self, report: Report) -> str:
        ticket, request = report.ticket, report.request
        if report.kind is Kind.PENDING and request is not None and request.is_modify:
            return "M"
        if report.kind is Kind.FILLED:
            return Status.PARTLY_FILLED if ticket.leaves else Status.FILLED
        return _EXEC_TYPES.get(report.kind, ticket.status)

    def _details(self, report: Report) -> list[Field]:
        event, fill, ticket = report.event, report.fill, report.ticket
        if fill is not None:
            deal_id = fill.deal_id << 32 | _MARKET_IDS[self._mic] << 16 | _SYSTEM_ID << 8
            busted = report.kind is Kind.BUSTED
            return [
                (19, fill.exec_id if busted else None),
                (30, self._mic),
                (31, format_price(fill.price)),
                (32, fill.quantity),
                (9483, deal_id),
                (9730, None if busted else self._liquidity_indicator(ticket, fill, event)),
                (20008, 3 if self._is_dmm(ticket) else 1),
            ]
        if isinstance(event, e.Decremented):
            return [(31, format_price(event.price)), (32, event.quantity)]
        if report.kind not in _ACKS or report.reason is Reason.MODIFIED:
            return [(31, 0), (32, 0)]
        working, display = ticket.prices
        indicator = ticket.best_price
        if not isinstance(event, e.Accepted):
            indicator = "0" if indicator == "0" else "1"
        return [
            (31, 0),
            (32, 0),
            (9730, indicator),
            (20004, working and format_price(working)),
            (20006, int(display not in (None, working))),
            (20007, {Kind.REPLENISHED: 2, Kind.REPRICED: 3}.get(report.kind)),
        ]

    def _is_dmm(self, ticket: Ticket) -> bool:
        return self._mic == "XNYS" and ticket.terms is not None and ticket.terms.participant == DMM

    def _liquidity_indicator(self, ticket: Ticket, fill: Fill, event: e.Event | None) -> str:
        terms = ticket.terms
        assert terms is not None
        kind = "add" if fill.liquidity is Liquidity.ADDED else "remove"
        if not isinstance(event, e.Traded):
            kind = "routed"
        elif fill.auction is not None:
            kind = f"{fill.auction}_auction"
        elif terms.type is OrderType.MPL:
            kind += "_mpl"
        elif kind == "add":
            kind += "" if event.provider_priority is Priority.DISPLAYED else "_non_displayed"
        elif terms.ioc:
            kind += "_ioc"
        elif terms.hidden or terms.type is OrderType.MARKET_PEG:
            kind += "_non_displayed"
        return self._liquidity[kind][fill.price < DOLLAR]

    def _text(self, report: Report) -> str | None:
        reason, request = report.reason, report.request
        if reason is None or reason not in codes.CODES or report.kind is Kind.REPRICED:
            return None
        code = codes.CODES[reason]
        if reason is Reason.INVALID_FIELD and report.tag is not None:
            code = self._fields[report.tag].code or code
        elif code == codes.TOO_LATE_TO_CANCEL and request is not None and request.is_replace:
            code = codes.TOO_LATE_TO_REPLACE
        elif reason is Reason.REQUEST_PENDING:
            pending = report.ticket.request
            if pending is not None and pending.is_replace:
                code = codes.MODIFY_PENDING if pending.is_modify else codes.REPLACE_PENDING
        return codes.text_of(self._overrides.get(reason, code))
