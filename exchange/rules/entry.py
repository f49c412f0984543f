"""Which orders are accepted, and as what."""

from exchange.book.book import Book
from exchange.orders import MAX_QUANTITY, OrderType, Phase, Side, Terms
from exchange.prices import CENT, MAX_PRICE, UNBOUNDED, format_price, mpv, on_mpv
from exchange.reasons import Reason, Refusal
from exchange.rules import protection
from exchange.rules.combinations import bad_combination
from exchange.rules.pegs import references_are_locked
from exchange.rules.rulebooks import Rulebook

_OTHER_TYPES = {
    OrderType.MARKET: Reason.MARKET_ORDER,
    OrderType.INSIDE_LIMIT: Reason.INSIDE_LIMIT_ORDER,
    OrderType.PRIMARY_PEG: Reason.PRIMARY_PEG_ORDER,
    OrderType.MARKET_PEG: Reason.MARKET_PEG_ORDER,
}
_CORE_ONLY = (OrderType.MARKET, OrderType.PRIMARY_PEG, OrderType.MARKET_PEG)


def refusal(book: Book, terms: Terms) -> Refusal | None:
    return (
        _bad_numbers(terms, book.round_lot)
        or _not_offered(terms, book.rulebook, book.round_lot)
        or bad_combination(terms, book.rulebook)
        or _bad_time(terms, book)
        or protection.too_far_through(book, terms)
        or (bad_market(book, terms) if terms.first_session <= book.tape.phase else None)
    )


def order_type(terms: Terms) -> Reason:
    """The paragraph that defines a valid order."""
    if terms.type is OrderType.MPL:
        if terms.alo:
            return Reason.MPL_ALO_ORDER
        return Reason.MPL_IOC_ORDER if terms.ioc else Reason.MPL_ORDER
    if terms.type is not OrderType.LIMIT:
        return _OTHER_TYPES[terms.type]
    if terms.iso:
        if terms.alo:
            return Reason.DAY_ISO_ALO_ORDER
        return Reason.IOC_ISO_ORDER if terms.ioc else Reason.DAY_ISO_ORDER
    if terms.alo:
        return Reason.ALO_ORDER
    if terms.hidden:
        return Reason.NON_DISPLAYED_ORDER
    if terms.show is not None:
        return Reason.RESERVE_ORDER
    if terms.ioc:
        return Reason.IOC_ORDER
    return Reason.NON_ROUTABLE_ORDER if terms.non_routable else Reason.LIMIT_ORDER


def _bad_numbers(terms: Terms, round_lot: int) -> Refusal | None:
    limit = terms.limit
    if not 0 < terms.quantity <= MAX_QUANTITY:
        return Refusal(Reason.INVALID_QUANTITY, f"it must be from 1 to {MAX_QUANTITY:,}")
    if terms.type is OrderType.MARKET:
        if limit is not None:
            return Refusal(Reason.INVALID_PRICE, "a Market Order has none")
    elif limit is None or not 0 < limit <= MAX_PRICE:
        detail = f"it must be above 0 and at most {format_price(MAX_PRICE)}"
        return Refusal(Reason.INVALID_PRICE, detail)
    elif not on_mpv(limit):
        detail = f"{format_price(limit)} is not a multiple of {format_price(mpv(limit))}"
        return Refusal(Reason.OFF_MPV, detail)
    if terms.show is not None and terms.show < round_lot:
        return Refusal(Reason.INVALID_DISPLAY_SIZE, f"the round lot is {round_lot}")
    if terms.offset and (terms.type is not OrderType.MARKET_PEG or terms.offset % CENT):
        return Refusal(Reason.INVALID_OFFSET)
    if (terms.minimum is not None or terms.minimum_each) and not (
        0 < (terms.minimum or 0) <= terms.quantity
    ):
        return Refusal(Reason.INVALID_MINIMUM, "it must be from 1 to the order's quantity")
    return None


def _not_offered(terms: Terms, rulebook: Rulebook, round_lot: int) -> Refusal | None:
    if terms.cancel_if_repriced and not rulebook.cancel_if_repriced:
        return Refusal(Reason.NOT_IN_RULEBOOK, "cancel if repriced")
    if terms.no_midpoint and not rulebook.no_midpoint_modifier:
        return Refusal(Reason.NOT_IN_RULEBOOK, "No Midpoint Execution")
    if terms.alo and terms.hidden and not rulebook.non_displayed_alo:
        return Refusal(Reason.NOT_IN_RULEBOOK, "non-displayed ALO")
    if terms.quantity < round_lot:
        if terms.type is OrderType.MPL:
            if terms.ioc and rulebook.mpl_ioc_needs_round_lot:
                return Refusal(Reason.MPL_IOC_ODD_LOT)
        elif terms.alo and rulebook.alo_needs_round_lot:
            return Refusal(Reason.ALO_ODD_LOT)
    return None


def _bad_time(terms: Terms, book: Book) -> Refusal | None:
    phase = book.tape.phase
    if phase is Phase.CLOSED:
        return Refusal(Reason.MARKET_CLOSED)
    if book.halted:
        return Refusal(Reason.HALTED)
    if terms.type in _CORE_ONLY and not terms.first_session is terms.last_session is Phase.CORE:
        return Refusal(Reason.CORE_ONLY)
    if phase > terms.last_session:
        return Refusal(Reason.SESSION_OVER)
    if phase < terms.first_session and (terms.ioc or terms.iso):
        return Refusal(Reason.SESSION_NOT_BEGUN)
    return None


def bad_market(book: Book, terms: Terms) -> Refusal | None:
    """What the quotes must offer an order at the moment when it becomes eligible to trade."""
    side = book.side(terms.side)
    if terms.type is OrderType.MPL:
        if terms.ioc and side.midpoint is None:
            return Refusal(Reason.MPL_IOC_NO_MIDPOINT)
    elif terms.type is OrderType.PRIMARY_PEG:
        book.take_peg_references()
        if side.peg_reference is None:
            return Refusal(Reason.NO_PEG_REFERENCE)
        if references_are_locked(side):
            return Refusal(Reason.PEG_IN_LOCKED_MARKET)
    elif terms.type in _CORE_ONLY and side.pbo == UNBOUNDED:
        return Refusal(Reason.NO_NBO if terms.type is OrderType.MARKET else Reason.NO_PEG_REFERENCE)
    elif side.short_sale_test and terms.side is Side.SHORT and terms.iso and not terms.ioc:
        assert terms.limit is not None
        if -terms.limit >= side.pbo:
            return Refusal(Reason.SHORT_DAY_ISO)
    return None
