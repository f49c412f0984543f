"""The model's working and display prices, and the instructions that cancel instead."""


def alo_target(book, order):
    """Rule 7.31(e)(2)(B)(i) and (C): an ALO steps back from displayed interest only."""
    way, limit = order.direction, book.limit(order)
    away_bid = book.away(way.contra)
    for sell in book.side(way.contra):
        locked_by_away = away_bid is not None and way.within(limit, away_bid)
        if sell.display == limit and (sell.category == 2 or locked_by_away):
            return way.one_mpv_below(limit)
    return limit


def new_prices(book, part, pbbo):
    """The working and display price of a part that has just arrived or been cut."""
    order = part.order
    way, limit, away = order.direction, book.limit(order), book.away(order.direction)
    if order.mpl:
        midpoint = pbbo.midpoint
        if midpoint is None or (book.before_2022 and way.below(limit, midpoint)):
            return None, None
        return way.lowest(limit, midpoint), None
    if part.kind == "reserve" or (order.terms.hidden and not order.alo):
        return way.lowest(limit, pbbo.facing(way)), None
    price = alo_target(book, order) if order.alo else limit
    if order.terms.iso:
        return price, price
    if order.terms.hidden:
        return way.lowest(price, away), None
    return way.lowest(price, away), way.lowest(price, way.one_mpv_below(away))


def resting_prices(book, part, pbbo):
    order = part.order
    if part.display is None and not order.alo:
        return new_prices(book, part, pbbo)
    way, limit, away = order.direction, book.limit(order), book.away(order.direction)
    if order.alo:
        price = alo_target(book, order)
        lowered = part.display is not None and not way.within(part.display, limit)
        working = way.lowest(limit, away, price if lowered else way.highest(part.working, price))
    else:
        price = limit
        working = way.lowest(limit, away)
    if part.display is None:
        return working, None
    # Rule 7.31(e)(1)(A)(ii)(c) and (d): only a band moves a displayed order back.
    # It brings an ALO down as far as its target, so that it does not lock a displayed sell.
    held = part.display if way.within(part.display, limit) else price
    display = way.highest(held, way.lowest(price, way.one_mpv_below(away)))
    return way.highest(display, working), display


def cause_to_cancel(book, order, pbbo, arriving):
    parts = book.parts_of(order)
    displays = {part.display for part in parts} - {None}
    if order.terms.cancel_if_repriced and displays - {order.terms.limit}:
        return "cancel if repriced"
    if order.terms.cancel_at_band and _beyond_band(book, order, pbbo):
        return "cancel at band"
    if (
        book.rulebook == "national-2020-proposal"
        and order.alo
        and _held_back(book, parts[0], arriving)
    ):
        return "cancel of a locking ALO"
    return None


def _beyond_band(book, order, pbbo):
    way, band = order.direction, book.bands[order.direction]
    limit_beyond = not way.within(order.terms.limit, band)
    if not order.mpl:
        return limit_beyond
    midpoint_beyond = pbbo.midpoint is not None and not way.within(pbbo.midpoint, band)
    return midpoint_beyond and (limit_beyond or book.before_2022)


def _held_back(book, part, arriving):
    """Whether only a displayed order at its limit keeps an ALO from a higher price."""
    order = part.order
    way, limit, away = order.direction, book.limit(order), book.away(order.direction)
    if part.display == limit or alo_target(book, order) == limit:
        return False
    if (arriving and order.terms.iso) or away is None or way.below(limit, away):
        return True
    return limit == away and part.working != limit
