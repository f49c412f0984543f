"""The model's order of work: the step of an arriving order, and the steps that settle the book."""

from tests.reference.book import Part
from tests.reference.direction import BUY, SELL
from tests.reference.matching import can_route, trade_and_route, try_trade
from tests.reference.pricing import cause_to_cancel, new_prices, resting_prices


def arrive(book, order, pbbo):
    kind = "whole" if order.terms.show is None else "reserve"
    part = Part(order, kind, order.terms.quantity - order.filled, book.next_step())
    part.working, part.display = new_prices(book, part, pbbo)
    trade_and_route(book, part, pbbo)
    if part.quantity and order.terms.ioc:
        book.cancel(order, "cancel of an IOC")
    elif part.quantity:
        if not order.mpl:
            part.working, part.display = new_prices(book, part, book.pbbo())
        _place(book, part)
        _replenish(book, order, pbbo)
    replenished = _replenish_all(book, pbbo)
    _apply_cancel_instructions(book, [order, *replenished], pbbo, arriving=True)


def settle(book):
    for _ in range(1000):
        before = _state(book)
        pbbo = book.pbbo()
        _reprice(book, pbbo)
        while _first_trade(book, pbbo) or _route_held(book, pbbo) or _replenish_all(book, pbbo):
            pass
        _apply_cancel_instructions(book, book.orders(), pbbo, arriving=False)
        if _state(book) == before:
            return
    raise AssertionError("the model's book does not settle")


def _place(book, part):
    if 0 in (part.working, part.display):
        book.cancel(part.order, "cancel at zero")
    else:
        book.parts.append(part)


def _state(book):
    return [(p, p.quantity, p.working, p.display) for p in book.parts]


def _reprice(book, pbbo):
    step = book.next_step()
    previous_rank = book.ranked(BUY) + book.ranked(SELL)
    previous = {part: (part.working, part.display) for part in book.parts}
    for part in sorted(book.parts, key=lambda part: part.order.id):
        part.working, part.display = resting_prices(book, part, pbbo)
    for turn, part in enumerate(previous_rank):
        if (part.working, part.display) != previous[part] and part.working is not None:
            part.step_before_wait = part.step if previous[part][0] is None else None
            part.step, part.turn = step, turn
            book.seen["repricing"] += 1


def _first_trade(book, pbbo):
    sells = [sell for sell in book.ranked(SELL) if sell.working is not None]
    for buy in book.ranked(BUY):
        for sell in sells:
            if buy.working is None or buy.working < sell.working:
                continue
            earlier, later = _in_order_of_aggression(buy, sell)
            if try_trade(book, later, earlier, pbbo):
                return True
            if buy.step == sell.step and try_trade(book, earlier, later, pbbo):
                book.seen["trade by the earlier of one step"] += 1
                return True
    return False


def _in_order_of_aggression(*pair):
    if all(part.step_before_wait is not None for part in pair):
        # Rule 7.31(d)(3)(B).
        return sorted(pair, key=lambda part: (part.step, part.step_before_wait, part.order.id))
    return sorted(pair, key=lambda part: (part.step, part.order.id))


def _route_held(book, pbbo):
    for order in book.orders():
        displays = [part.display for part in book.parts_of(order) if part.display is not None]
        held = any(order.direction.below(display, book.limit(order)) for display in displays)
        if held and can_route(book, order):
            book.seen["route after a band moved"] += 1
            for part in book.reserve_first(order):
                trade_and_route(book, part, pbbo)
            return True
    return False


def _replenish_all(book, pbbo):
    """One order's route from reserve can use up another's child, so each search starts afresh."""
    for order in book.orders():
        if _replenish(book, order, pbbo):
            return [order, *_replenish_all(book, pbbo)]
    return []


def _replenish(book, order, pbbo):
    """Rule 7.31(d)(1)."""
    if order.terms.show is None or not book.parts_of(order, "reserve"):
        return False
    (reserve,) = book.parts_of(order, "reserve")
    children = book.parts_of(order, "child")
    if sum(child.quantity for child in children) >= book.round_lot:
        return False
    if len(children) == 2:
        book.seen["child back into reserve"] += 1
        reserve.quantity += children[0].quantity
        book.reduce(children[0], children[0].quantity)
    if can_route(book, order):
        book.seen["route from reserve"] += 1
        trade_and_route(book, reserve, pbbo)
    if reserve.quantity:
        child = Part(order, "child", min(order.terms.show, reserve.quantity), book.next_step())
        child.working, child.display = new_prices(book, child, pbbo)
        book.reduce(reserve, child.quantity)
        _place(book, child)
        book.seen["child"] += 1
    return True


def _apply_cancel_instructions(book, orders, pbbo, arriving):
    for order in orders:
        if book.parts_of(order) and (cause := cause_to_cancel(book, order, pbbo, arriving)):
            book.cancel(order, cause)
