"""Which orders are accepted, and as what."""

from typing import NamedTuple

from exchange.book.book import Book
from exchange.orders import MAX_QUANTITY, OrderType, Terms
from exchange.prices import MAX_PRICE, format_price, mpv, on_mpv
from exchange.reasons import Reason
from exchange.rules.rulebooks import Rulebook


class Refusal(NamedTuple):
    reason: Reason
    detail: str = ""


def refusal(book: Book, terms: Terms) -> Refusal | None:
    return (
        _bad_numbers(terms, book.round_lot)
        or _not_offered(terms, book.rulebook, book.round_lot)
        or _bad_combination(terms, book.rulebook)
        or _bad_market(terms, book)
    )


def order_type(terms: Terms) -> Reason:
    """The paragraph that defines a valid order."""
    if terms.type is OrderType.MPL:
        if terms.alo:
            return Reason.MPL_ALO_ORDER
        return Reason.MPL_IOC_ORDER if terms.ioc else Reason.MPL_ORDER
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
    if limit is None or not 0 < limit <= MAX_PRICE:
        detail = f"it must be above 0 and at most {format_price(MAX_PRICE)}"
        return Refusal(Reason.INVALID_PRICE, detail)
    if not on_mpv(limit):
        detail = f"{format_price(limit)} is not a multiple of {format_price(mpv(limit))}"
        return Refusal(Reason.OFF_MPV, detail)
    if terms.show is not None and terms.show < round_lot:
        return Refusal(Reason.INVALID_DISPLAY_SIZE, f"the round lot is {round_lot}")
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


# A feature, those that it may not be combined with, and the paragraph that says so.
_EXCLUSIONS = (
    ("reserve", ("ALO", "IOC", "MPL", "ISO", "non-displayed"), Reason.INVALID_RESERVE),
    ("non-displayed", ("IOC",), Reason.INVALID_NON_DISPLAYED),
    ("MPL-IOC", ("ALO", "Non-Display Remove"), Reason.INVALID_MPL_IOC),
    ("ALO", ("IOC",), Reason.INVALID_COMBINATION),
    ("ISO", ("MPL", "non-displayed"), Reason.INVALID_COMBINATION),
    ("MPL", ("non-displayed", "No Midpoint Execution"), Reason.INVALID_COMBINATION),
    (
        "routable",
        ("non-routable", "non-displayed", "MPL", "ALO", "ISO"),
        Reason.INVALID_COMBINATION,
    ),
    ("Non-Display Remove", ("IOC", "ISO"), Reason.INVALID_COMBINATION),
    ("cancel if repriced", ("IOC", "MPL", "non-displayed"), Reason.INVALID_COMBINATION),
)


def _features(terms: Terms) -> set[str]:
    mpl = terms.type is OrderType.MPL
    present = {
        "reserve": terms.show is not None,
        "non-displayed": terms.hidden,
        "MPL": mpl,
        "MPL-IOC": mpl and terms.ioc,
        "IOC": terms.ioc,
        "ALO": terms.alo,
        "ISO": terms.iso,
        "routable": terms.routable,
        "non-routable": terms.non_routable,
        "Non-Display Remove": terms.ndr,
        "cancel if repriced": terms.cancel_if_repriced,
        "No Midpoint Execution": terms.no_midpoint,
    }
    return {feature for feature, is_present in present.items() if is_present}


def _bad_combination(terms: Terms, rulebook: Rulebook) -> Refusal | None:
    features = _features(terms)
    if not features:
        return None
    for feature, excluded, reason in _EXCLUSIONS:
        if feature in features:
            for other in excluded:
                if other in features:
                    return Refusal(reason, f"{feature} with {other}")
    if terms.ndr:
        if terms.type is OrderType.MPL:
            if terms.alo and rulebook.ndr_removes_any_alo:
                return Refusal(Reason.MPL_ALO_WITH_NDR)
        elif terms.alo:
            return Refusal(Reason.INVALID_COMBINATION, "Non-Display Remove with ALO")
        elif not (terms.hidden or terms.non_routable):
            return Refusal(Reason.INVALID_COMBINATION, "Non-Display Remove on a routable order")
    if terms.cancel_if_repriced and not terms.alo:
        if terms.iso:
            return Refusal(Reason.INVALID_COMBINATION, "cancel if repriced on an ISO without ALO")
        if not terms.non_routable:
            return Refusal(Reason.INVALID_COMBINATION, "cancel if repriced on a routable order")
    return None


def _bad_market(terms: Terms, book: Book) -> Refusal | None:
    if terms.ioc and terms.type is OrderType.MPL and book.buys.midpoint is None:
        return Refusal(Reason.MPL_IOC_NO_MIDPOINT)
    return None
