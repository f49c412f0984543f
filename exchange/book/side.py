"""One side of a book, and the market as that side sees it."""

from __future__ import annotations

from exchange.away.quotes import AwayOffers
from exchange.book.display import Display
from exchange.book.levels import Levels
from exchange.book.midpoint import by_limit
from exchange.book.order import Kind, Place
from exchange.orders import Priority
from exchange.prices import UNBOUNDED, Price


class BookSide:
    """Names are a buyer's and prices are signed: to the sell side, `pbo` is the negated PBB."""

    __slots__ = (
        "away",
        "band",
        "cancel_at_band",
        "contra",
        "display",
        "held",
        "levels",
        "midpoint",
        "mpl_off_midpoint",
        "pbo",
        "priced_midpoint",
        "sign",
        "stale",
    )
    contra: BookSide

    def __init__(self, sign: int, round_lot: int) -> None:
        self.sign = sign
        self.levels = Levels()
        self.display = Display()

        self.away = AwayOffers(round_lot)
        self.pbo: Price = UNBOUNDED
        self.midpoint: Price | None = None
        self.band: Price = UNBOUNDED

        # These indexes let a quote cost what it changes, however deep the book is.
        self.held: dict[Place, None] = {}
        """Places priced short of their limit, which move up when they can. No MPL is here."""
        self.mpl_off_midpoint = by_limit()
        """MPL Orders outside the midpoint group."""
        self.cancel_at_band: dict[Place, None] = {}
        self.stale = False
        """Whether something that prices this side has changed since it was last repriced."""
        self.priced_midpoint: Price | None = None
        """The midpoint when it was last repriced."""

    def add(self, place: Place, in_group: bool = False) -> None:
        """Put a priced place at the back of its queue."""
        order = place.order
        if order.terms.cancel_at_band:
            self.cancel_at_band[place] = None
        if in_group:
            self.levels.group.add(place)
            return
        self.levels.append(place)
        if place.display is not None:
            self.display.add(place.display, place.quantity)
        if order.kind is Kind.MPL:
            self.mpl_off_midpoint.add(place)
        elif (place.working if place.display is None else place.display) != order.limit:
            self.held[place] = None

    def remove(self, place: Place) -> None:
        if place.order.kind is Kind.MPL and place.group is None:
            self.mpl_off_midpoint.remove(place)
        self.held.pop(place, None)
        self.cancel_at_band.pop(place, None)
        if place.display is not None:
            self.display.add(place.display, -place.quantity)
        if self.levels.remove(place) and place.priority is Priority.DISPLAYED:
            self.contra.stale = True  # An ALO may have stepped back from this price.

    def resize(self, place: Place, change: int) -> None:
        place.quantity += change
        if place.display is not None:
            self.display.add(place.display, change)
