"""Order entry: turns a session's application messages into the venue's commands."""

from exchange.commands import Cancel, NewOrder, RefusedOrder, Replace
from exchange.orders import Side, Terms
from exchange.reasons import Reason
from gateways.fix.chains import Request, Status, Ticket
from gateways.fix.link import reverse_route
from gateways.fix.message import Message, join, printable
from gateways.fix.orders import SIDES, UnusableOrderError, symbol_from, terms_from
from gateways.fix.reports import Kind, Report
from gateways.fix.session import Session
from gateways.fix.standard_reports import ECHOED_TAGS
from gateways.venue import Venue


class Desk:
    def __init__(self, venue: Venue) -> None:
        self._venue = venue

    def handle(self, session: Session, message: Message) -> None:
        match message.type:
            case "D":
                self._new_order(session, message)
            case "F" | "G":
                self._amend(session, message)
            case "H":
                self._status(session, message)

    def _new_order(self, session: Session, message: Message) -> None:
        venue, ticket = self._venue, _ticket(session, message)
        earlier = self._holder(session, ticket.cl_ord_id)
        if earlier is not None:
            if message.fields.get(97) == "Y":  # PossResend: it may only be making sure.
                venue.report(Report(Kind.STATUS, earlier))
            else:
                ticket.ended = Status.REJECTED
                detail = f"order {earlier.order_id} has had it today"
                venue.report(Report(Kind.REJECTED, ticket, Reason.DUPLICATE_ID, detail))
            return
        try:
            ticket.terms = _terms(session, message)
        except UnusableOrderError as error:
            ticket.faulty_tag = error.tag
            venue.enter(ticket, RefusedOrder(error.reason, error.detail))
        else:
            venue.enter(ticket, NewOrder(ticket.terms))

    def _amend(self, session: Session, message: Message) -> None:
        venue, fields = self._venue, message.fields
        asked = _ticket(session, message)
        request = Request(message.type == "G", fields[11], fields[41], asked.echo, asked.route)
        ticket = venue.day.blotter.find(session.comp_id, request.orig_cl_ord_id)
        if fields.get(97) == "Y" and (earlier := self._holder(session, request.cl_ord_id)):
            venue.report(Report(Kind.STATUS, earlier))
            return
        if ticket is None:
            asked.ended = Status.REJECTED
            venue.report(Report(Kind.REQUEST_REJECTED, asked, Reason.UNKNOWN_ORDER, "", request))
            return
        try:
            command = self._amendment(session, ticket, request, message)
        except UnusableOrderError as error:
            venue.report(Report(Kind.REQUEST_REJECTED, ticket, error.reason, error.detail, request))
            return
        venue.day.blotter.change(ticket.order_id).request = request
        venue.submit(command)
        if ticket.request is request:
            venue.day.blotter.name(ticket, request.cl_ord_id)

    def _amendment(
        self, session: Session, ticket: Ticket, request: Request, message: Message
    ) -> Cancel | Replace:
        fields, terms = message.fields, ticket.terms
        if ticket.request is not None:
            raise UnusableOrderError(Reason.REQUEST_PENDING, 41, "")
        if terms is None or not ticket.leaves:
            raise UnusableOrderError(Reason.TOO_LATE, 41, "")
        if ticket.cl_ord_id != request.orig_cl_ord_id:
            raise UnusableOrderError(Reason.STALE_ID, 41, f"use {printable(ticket.cl_ord_id)}")
        if self._holder(session, request.cl_ord_id) is not None:
            raise UnusableOrderError(Reason.DUPLICATE_ID, 11, "a request needs one of its own")
        if request.is_replace:
            return Replace(terms.symbol, ticket.order_id, _terms(session, message))
        if symbol_from(fields) != terms.symbol:
            raise UnusableOrderError(Reason.OTHER_SYMBOL, 55, "")
        if (SIDES.get(fields[54]) is Side.BUY) != (terms.side is Side.BUY):
            raise UnusableOrderError(Reason.OTHER_SIDE, 54, "")
        return Cancel(terms.symbol, ticket.order_id)

    def _status(self, session: Session, message: Message) -> None:
        ticket = self._venue.day.blotter.find(session.comp_id, message.fields[11])
        reason = None
        if ticket is None:
            ticket, reason = _ticket(session, message), Reason.UNKNOWN_ORDER
            ticket.ended = Status.REJECTED
        asked_as = join([(790, message.fields.get(790))])
        self._venue.report(Report(Kind.STATUS, ticket, reason, extra=asked_as))

    def _holder(self, session: Session, cl_ord_id: str) -> Ticket | None:
        """The order that has used a ClOrdID. A rejected order's may be used again."""
        ticket = self._venue.day.blotter.find(session.comp_id, cl_ord_id)
        return None if ticket is None or ticket.ended is Status.REJECTED else ticket


def _terms(session: Session, message: Message) -> Terms:
    settings = session.settings
    mpid = message.fields.get(115) or next(iter(settings.mpids), settings.comp_id)
    if settings.mpids and mpid not in settings.mpids:
        detail = (
            f"OnBehalfOfCompID(115) must be one of the session's MPIDs, {settings.mpids[0]} say"
        )
        raise UnusableOrderError(Reason.INVALID_FIELD, 115, detail)
    return terms_from(message.fields, mpid, settings.self_trade_prevention)


def _ticket(session: Session, message: Message) -> Ticket:
    fields = message.fields
    echo = "".join([f"{tag}={fields[tag]}\x01" for tag in ECHOED_TAGS if tag in fields])
    if 55 not in fields:  # FIX 4.4 lets a request omit it, but not a report.
        echo += "55=[N/A]\x01"
    return Ticket(0, session.comp_id, fields[11], echo, reverse_route(message), None)
