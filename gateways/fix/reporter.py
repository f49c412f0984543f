"""Follows the venue's events: keeps each ticket up to date, and tells its session."""

from collections import defaultdict
from collections.abc import Mapping

from msgspec.structs import replace

from exchange import events as e
from exchange.orders import Side
from exchange.prices import Price
from exchange.reasons import Reason
from exchange.rules.rulebooks import Rulebook
from gateways.fix.chains import Blotter, Request, Status, Ticket
from gateways.fix.message import join, split
from gateways.fix.reports import Fill, Kind, Liquidity, Report
from gateways.fix.session import Session
from gateways.fix.standard_reports import Fix42Reports, Fix44Reports

_ANSWERS_A_REQUEST = (Reason.REQUESTED, Reason.REPLACED_DOWN_TO_FILLED, Reason.REPLACED_IN_HALT)


class Reporter:
    def __init__(
        self,
        blotter: Blotter,
        sessions: Mapping[str, Session],
        rulebook: Rulebook,
        day: int,
        reports: int,
    ) -> None:
        self._blotter = blotter
        self._sessions = sessions
        self._mic = rulebook.mic
        self._day = day
        self.reports = reports
        """How many ExecIDs the day has used."""
        self._renderers = {"fix42": Fix42Reports(rulebook), "fix44": Fix44Reports(rulebook)}
        self._following: dict[tuple[str, bool], dict[int, Ticket]] = defaultdict(dict)
        """Orders at the midpoint whose sessions hear of reprices, by symbol and side."""
        for ticket in blotter.tickets.values():
            self._follow(ticket, ticket.at_midpoint)

    def follow(self, events: list[e.Event], now: int) -> None:
        for event in events:
            match event:
                case e.Accepted():
                    self._accepted(event, now)
                case e.Traded():
                    self._traded(event, now)
                case e.Priced():
                    self._priced(event, events, now)
                case e.MidpointMoved():
                    for order_id in self._following[event.symbol, event.side is Side.BUY]:
                        self._restate(order_id, (event.working, None), event, now)
                case e.Cancelled():
                    self._cancelled(event, now)
                case _:
                    self._other(event, now)

    def send(self, report: Report, now: int) -> None:
        if report.fill is None:
            self.reports += 1
            exec_id = f"{self._day}.{self.reports}"
        else:  # Both sides of a trade share the middle number.
            exec_id = f"{self._day}.{report.fill.deal_id}.{report.fill.liquidity.value}"
        session = self._sessions[report.ticket.session]
        session.send(*self._renderers[session.dialect.name].render(report, exec_id, now), now)

    def _accepted(self, event: e.Accepted, now: int) -> None:
        if event.replaces is None:
            ticket, request = self._blotter.change(event.order_id), None
        else:
            old = self._blotter.change(event.replaces)
            self._follow(old, False)
            ticket = self._blotter.carry_on(old, event.order_id)
            request = self._grant(ticket)
        ticket.terms, ticket.leaves = event.terms, event.terms.quantity - ticket.filled
        ticket.prices = (event.working, event.display)
        kind = Kind.ACCEPTED if request is None else Kind.REPLACED
        self.send(Report(kind, ticket, event.reason, request=request, event=event), now)

    def _grant(self, ticket: Ticket) -> Request:
        """The pending request's ClOrdID becomes the order's."""
        request, ticket.request = ticket.request, None
        assert request is not None
        ticket.cl_ord_id, ticket.route = request.cl_ord_id, request.route
        if request.is_replace:
            ticket.echo = request.echo
        self._blotter.name(ticket, request.cl_ord_id)
        return request

    def _traded(self, event: e.Traded, now: int) -> None:
        for order_id, liquidity in (
            (event.order_id, Liquidity.REMOVED),
            (event.provider_id, Liquidity.ADDED),
        ):
            fill = Fill(event.deal_id, event.quantity, event.price, liquidity, self._mic)
            self._fill(order_id, fill, event, now)

    def _fill(self, order_id: int, fill: Fill, event: e.Event, now: int) -> None:
        ticket = self._blotter.change(order_id)
        ticket.leaves -= fill.quantity
        ticket.filled += fill.quantity
        ticket.notional += fill.quantity * fill.price
        if ticket.at_midpoint and not ticket.leaves:
            self._follow(ticket, False)
        self.send(Report(Kind.FILLED, ticket, event.reason, fill=fill, event=event), now)

    def _priced(self, event: e.Priced, events: list[e.Event], now: int) -> None:
        ticket = self._blotter.change(event.order_id)
        if event.part is e.Part.RESERVE:
            return
        self._follow(ticket, event.at_midpoint)
        prices = (event.working, event.display)
        if not self._sessions[ticket.session].settings.report_reprices:
            ticket.prices = prices
        elif not (ticket.terms and ticket.terms.cancel_if_repriced and _ends(ticket, events)):
            self._restate(event.order_id, prices, event, now)

    def _restate(
        self, order_id: int, prices: tuple[Price | None, Price | None], event: e.Event, now: int
    ) -> None:
        ticket = self._blotter.change(order_id)
        if prices != ticket.prices:
            ticket.prices = prices
            self.send(Report(Kind.REPRICED, ticket, event.reason, event=event), now)

    def _follow(self, ticket: Ticket, at_midpoint: bool) -> None:
        ticket.at_midpoint = at_midpoint
        if ticket.terms is not None and self._sessions[ticket.session].settings.report_reprices:
            following = self._following[ticket.terms.symbol, ticket.terms.side is Side.BUY]
            if at_midpoint:
                following[ticket.order_id] = ticket
            else:
                following.pop(ticket.order_id, None)

    def _cancelled(self, event: e.Cancelled, now: int) -> None:
        ticket = self._blotter.change(event.order_id)
        self._follow(ticket, False)
        ticket.leaves = 0
        ticket.ended = Status.DONE_FOR_DAY if event.reason is Reason.EXPIRED else Status.CANCELLED
        request = None
        if ticket.request is not None and event.reason in _ANSWERS_A_REQUEST:
            ticket.request.echo = ticket.echo  # Its OrderQty may be below what has filled.
            ticket.cancelled_as = ticket.cl_ord_id
            request = self._grant(ticket)
        self.send(Report(Kind.CANCELLED, ticket, event.reason, request=request), now)

    def _decremented(self, ticket: Ticket, event: e.Decremented, now: int) -> None:
        assert ticket.terms is not None
        ticket.leaves -= event.quantity
        if ticket.leaves:
            ticket.terms = replace(ticket.terms, quantity=ticket.terms.quantity - event.quantity)
            ticket.echo = join({**split(ticket.echo), 38: ticket.terms.quantity}.items())
        else:
            ticket.ended = Status.CANCELLED
            self._follow(ticket, False)
        self.send(Report(Kind.DECREMENTED, ticket, event.reason, event=event), now)

    def _other(self, event: e.OrderEvent, now: int) -> None:
        if isinstance(event, e.PassedOver):
            return
        ticket = self._blotter.change(event.order_id)
        match event:
            case e.Rejected():
                ticket.ended = Status.REJECTED
                self.send(Report(Kind.REJECTED, ticket, event.reason, event.detail), now)
            case e.AwayFilled():
                fill = Fill(
                    event.deal_id, event.quantity, event.price, Liquidity.ROUTED, event.market
                )
                self._fill(event.order_id, fill, event, now)
            case e.Decremented():
                self._decremented(ticket, event, now)
            case e.Modified():
                request = self._grant(ticket)
                assert ticket.terms is not None
                ticket.leaves -= ticket.terms.quantity - event.terms.quantity
                ticket.terms = event.terms
                self.send(Report(Kind.REPLACED, ticket, event.reason, request=request), now)
            case e.RequestPending():
                assert ticket.request is not None
                ticket.request.announced = True
                self.send(Report(Kind.PENDING, ticket, event.reason, request=ticket.request), now)
            case e.RequestRejected():
                refused, ticket.request = ticket.request, None
                self.send(
                    Report(Kind.REQUEST_REJECTED, ticket, event.reason, event.detail, refused), now
                )


def _ends(ticket: Ticket, events: list[e.Event]) -> bool:
    return any(isinstance(x, e.Cancelled) and x.order_id == ticket.order_id for x in events)
