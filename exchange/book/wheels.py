"""The allocation wheels of one side: one for each working price and priority category."""

from collections import Counter
from collections.abc import Iterable

from exchange.book.levels import Key, Levels, key_of
from exchange.book.midpoint import MidpointGroup
from exchange.book.order import Place
from exchange.orders import Priority
from exchange.prices import Price


class Wheel:
    __slots__ = ("pointer", "seats", "setter")

    def __init__(self, first: str) -> None:
        self.seats: dict[str, int] = {}
        """The participants by their first order here, each with its count of places."""
        self.pointer = first
        self.setter: Place | None = None

    def from_pointer(self) -> list[str]:
        seats = list(self.seats)
        at = seats.index(self.pointer)
        return seats[at:] + seats[:at]

    def advance_past(self, participant: str) -> None:
        seats = list(self.seats)
        self.pointer = seats[(seats.index(participant) + 1) % len(seats)]


class Wheels:
    __slots__ = ("_grouped", "by_key", "shared")

    def __init__(self, levels: Levels) -> None:
        self.by_key: dict[Key, Wheel] = {}
        self.shared: dict[Key, Wheel] = {}
        """Those with several participants, whose order and pointer the places do not tell."""
        self._grouped: Counter[str] = Counter()
        for place in levels.all():
            self.add(place)

    def of(self, place: Place) -> Wheel:
        assert place.working is not None
        return self.by_key[key_of(place.working, place.priority)]

    def add(self, place: Place) -> None:
        participant = place.order.terms.participant
        self._grouped[participant] += place.group is not None
        self._join(place.working, place.priority, participant, 1)
        if place.setter_since is not None and place.priority is Priority.DISPLAYED:
            self.seat_setter(place)

    def remove(self, place: Place) -> None:
        participant = place.order.terms.participant
        self._grouped[participant] -= place.group is not None
        if place.working is not None and (wheel := self.of(place)).setter is place:
            wheel.setter = None
        self._leave(place.working, place.priority, participant, 1)

    def seat_setter(self, place: Place) -> None:
        self.of(place).setter = place

    def move_group(self, group: MidpointGroup, working: Price | None) -> None:
        """The group is about to move: its participants join the wheel there in order of rank."""
        waiting = +self._grouped
        for place in group:
            participant = place.order.terms.participant
            if count := waiting.pop(participant, 0):
                self._leave(group.working, Priority.NON_DISPLAYED, participant, count)
                self._join(working, Priority.NON_DISPLAYED, participant, count)
            if not waiting:
                return

    def arrange(self, key: Key, participants: Iterable[str], pointer: str) -> None:
        wheel = self.by_key[key]
        wheel.seats, wheel.pointer = {name: wheel.seats[name] for name in participants}, pointer

    def _join(
        self, working: Price | None, priority: Priority, participant: str, count: int
    ) -> None:
        if working is None:
            return
        key = key_of(working, priority)
        wheel = self.by_key.get(key) or self.by_key.setdefault(key, Wheel(participant))
        wheel.seats[participant] = wheel.seats.get(participant, 0) + count
        if len(wheel.seats) > 1:
            self.shared[key] = wheel

    def _leave(
        self, working: Price | None, priority: Priority, participant: str, count: int
    ) -> None:
        if working is None:
            return
        key = key_of(working, priority)
        wheel = self.by_key[key]
        wheel.seats[participant] -= count
        if wheel.seats[participant]:
            return
        if wheel.pointer == participant:
            wheel.advance_past(participant)
        del wheel.seats[participant]
        if len(wheel.seats) < 2:
            self.shared.pop(key, None)
        if not wheel.seats:
            del self.by_key[key]
