"""The working and display price of each order type, on arrival and while it rests."""

from typing import NamedTuple

from exchange.book.book import Book
from exchange.book.order import Kind, Order, Place
from exchange.events import Part
from exchange.orders import Priority
from exchange.prices import Price, below
from exchange.reasons import Reason


class Pricing(NamedTuple):
    working: Price | None
    display: Price | None
    reason: Reason


def limit_of(order: Order) -> Price:
    """The limit, or the upper band if that is lower (Rule 7.11(a)(5))."""
    return min(order.limit, order.side.band)


def on_arrival(book: Book, place: Place) -> Pricing:
    order = place.order
    if order.kind is Kind.MPL:
        return _mpl(book, order)
    if order.kind is Kind.NON_DISPLAYED or place.part is Part.RESERVE:
        return _non_displayed(order)
    if order.kind is Kind.ALO:
        return _arriving_alo(order)
    if order.terms.iso:
        return at_limit(order, Reason.DAY_ISO_AT_LIMIT)
    return _non_routable(order)


def while_resting(book: Book, place: Place) -> Pricing:
    order = place.order
    if order.kind is Kind.ALO:
        return _resting_alo(place)
    if place.display is None:
        return on_arrival(book, place)
    return _resting_displayed(place)


def follows_midpoint(place: Place) -> bool:
    """Whether a place belongs in the midpoint group: a small move could not reach its limit."""
    working = place.working
    order = place.order
    return order.kind is Kind.MPL and working is not None and working < limit_of(order)


def at_limit(order: Order, reason: Reason, displayed: bool = True) -> Pricing:
    limit = limit_of(order)
    return Pricing(
        limit, limit if displayed else None, reason if limit == order.limit else Reason.AT_BAND
    )


def _non_displayed(order: Order) -> Pricing:
    """Rule 7.31(d)(2)(A), which (d)(1) applies to reserve interest too."""
    if order.side.pbo < limit_of(order):
        return Pricing(order.side.pbo, None, Reason.NON_DISPLAYED_AT_PBO)
    return at_limit(order, Reason.NON_DISPLAYED_AT_LIMIT, displayed=False)


def _mpl(book: Book, order: Order) -> Pricing:
    """Rule 7.31(d)(3)."""
    midpoint = order.side.midpoint
    if midpoint is None:
        return Pricing(None, None, Reason.MPL_NO_MIDPOINT)
    if midpoint <= limit_of(order):
        return Pricing(midpoint, None, Reason.MPL_AT_MIDPOINT)
    if book.rulebook.mpl_works_at_its_limit:
        return at_limit(order, Reason.MPL_AT_LIMIT, displayed=False)
    return Pricing(None, None, Reason.MPL_MIDPOINT_BEYOND_LIMIT)


def _non_routable(order: Order) -> Pricing:
    """Rule 7.31(e)(1)(A)(ii)(a). What a Limit Order does not route is priced the same way."""
    away = order.side.away.best
    if limit_of(order) >= away:
        return Pricing(away, below(away), Reason.SLIDES)
    return at_limit(order, Reason.AT_LIMIT)


def _resting_displayed(place: Place) -> Pricing:
    """Rule 7.31(e)(1)(A)(ii)(b) to (d)."""
    table = _non_routable(place.order)
    if table.reason is Reason.SLIDES:
        table = table._replace(reason=Reason.FOLLOWS_AWAY)
    elif table.reason is Reason.AT_LIMIT:
        table = table._replace(reason=Reason.RETURNS_TO_LIMIT)
    return _never_back(place, table, Reason.HOLDS_DISPLAY)


def _never_back(place: Place, table: Pricing, reason: Reason) -> Pricing:
    """A displayed order holds its display price when locked or crossed. Only a band lowers it."""
    assert place.display is not None
    assert table.working is not None
    assert table.display is not None
    held = min(place.display, place.order.side.band)
    if held <= table.display:
        return table
    return Pricing(
        max(held, table.working), held, reason if held == place.display else Reason.AT_BAND
    )


def locks_displayed(order: Order) -> bool:
    """Whether an ALO's limit locks a Priority 2 order (Rule 7.31(e)(2)(B)(i)).

    A sell that the away bid has just reached counts already: this same step makes it Priority 2.
    """
    price, contra = -limit_of(order), order.side.contra
    return contra.levels.has(price, Priority.DISPLAYED) or (
        price in contra.display.sizes and contra.away.best <= price
    )


def _arriving_alo(order: Order) -> Pricing:
    """Rule 7.31(e)(2)(B) and (C), and (e)(3)(D)(ii) and (iii) for a Day ISO ALO."""
    limit, terms = limit_of(order), order.terms
    if not terms.iso:
        return _alo(order)
    if locks_displayed(order):
        return Pricing(below(limit), below(limit), Reason.DAY_ISO_ALO_STEPS_BACK)
    return at_limit(order, Reason.DAY_ISO_AT_LIMIT)


def _alo(order: Order) -> Pricing:
    limit, away, displayed = limit_of(order), order.side.away.best, not order.terms.hidden
    # Where (B)(i) and (B)(ii) both apply, the lower price wins.
    if limit <= away and locks_displayed(order):
        return Pricing(below(limit), below(limit) if displayed else None, Reason.ALO_STEPS_BACK)
    if limit >= away:
        return Pricing(away, below(away) if displayed else None, Reason.ALO_SLIDES)
    locks = order.side.contra.levels.best == -limit
    return at_limit(order, Reason.ALO_LOCKS_NON_DISPLAYED if locks else Reason.AT_LIMIT, displayed)


def _resting_alo(place: Place) -> Pricing:
    """Rule 7.31(e)(2)(E), which (e)(3)(D)(iv) applies to a Day ISO ALO too."""
    order, was = place.order, place.working
    working, display, reason = _alo(order)
    assert working is not None
    assert was is not None
    band = order.side.band
    if place.display is not None and place.display > band and locks_displayed(order):
        # Brought down to the band, it would lock a displayed sell.
        return Pricing(below(band), below(band), Reason.ALO_STEPS_BACK)
    if reason is Reason.ALO_STEPS_BACK:
        # It does not step back for a sell that was displayed after it.
        working = max(working, min(was, limit_of(order)))
    elif reason is Reason.ALO_SLIDES and working < was and display is None:
        reason = Reason.ALO_FOLLOWS_DOWN
    elif reason is not Reason.AT_BAND:
        reason = Reason.ALO_MOVES_UP
    table = Pricing(working, display, reason)
    return table if display is None else _never_back(place, table, Reason.ALO_HOLDS_DISPLAY)
