"""Parity: sharing a quantity among participants, a round lot each turn (Rule 7.37(b)(2))."""

from collections import deque
from collections.abc import Container, Mapping
from typing import Generic, NamedTuple, TypeVar

T = TypeVar("T")


class Turns(NamedTuple, Generic[T]):
    shares: dict[T, int]
    """What each claim gets in all, in the order of its first share."""
    last: str
    """The participant that had the last turn."""
    is_owed: bool
    """Whether that turn was short of a lot, with interest left."""


def take_turns(
    claims: Mapping[str, dict[T, int]], quantity: int, lot: int, stops: Container[T] = ()
) -> Turns[T]:
    """`claims` has the participants from the pointer on, each with its sizes by working time.

    The turns end at the first claim among `stops` that they reach, whose share is 0.
    """
    wheel = deque((name, deque(sizes)) for name, sizes in claims.items() if sizes)
    left = {claim: size for sizes in claims.values() for claim, size in sizes.items()}
    shares: dict[T, int] = {}
    last, is_owed = "", False

    def give(claim: T, size: int) -> int:
        shares[claim] = shares.get(claim, 0) + size
        left[claim] -= size
        return size

    while quantity and wheel:
        # Whole rounds in which nothing runs out are given at once, since there may be millions.
        spare = min((quantity - 1) // len(wheel), *(left[queue[0]] - 1 for _, queue in wheel))
        if spare >= lot and not any(queue[0] in stops for _, queue in wheel):
            for _, queue in wheel:
                quantity -= give(queue[0], spare // lot * lot)
        for _ in range(len(wheel)):
            last, queue = wheel.popleft()
            turn = lot
            while queue and turn and quantity:
                if queue[0] in stops:
                    return Turns(shares | {queue[0]: 0}, last, True)
                size = give(queue[0], min(turn, quantity, left[queue[0]]))
                turn, quantity = turn - size, quantity - size
                if not left[queue[0]]:
                    queue.popleft()
            is_owed = bool(turn and queue)
            if not quantity:
                break
            if queue:
                wheel.append((last, queue))
    return Turns(shares, last, is_owed)
