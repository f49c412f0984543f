"""A trader's stream of orders of every type, with cancels and replaces of those that rest."""

from collections.abc import Mapping
from random import Random
from typing import NamedTuple

from benchmarks.wire import Request

Touch = tuple[int, int]
"""The best bid and offer, in cents."""


class Kind(NamedTuple):
    weight: int
    instructions: str
    behind: tuple[int, int] | None
    """The limit's range of cents behind its own side's best price. None is a cent through the
    other side's, and such an order is expected to trade, so it is never amended."""
    least: int = 100


KINDS = {
    "limit": Kind(28, "40=2|59=0|", (0, 12)),
    "non-routable": Kind(10, "40=2|59=0|9303=N|", (0, 8)),
    "alo": Kind(18, "40=2|59=0|9416=A|", (0, 8)),
    "hidden": Kind(6, "40=2|59=0|18=N|", (0, 8)),
    "reserve": Kind(5, "40=2|59=0|111=100|", (0, 8), least=300),
    "day iso": Kind(2, "40=2|59=0|18=f|", (0, 8)),
    "inside limit": Kind(2, "40=7|59=0|", (0, 8)),
    "primary peg": Kind(3, "40=P|59=0|18=R|", (-2, 6)),
    "market peg": Kind(2, "40=P|59=0|18=P|9403=0.05|", (-2, 6)),
    "mpl": Kind(5, "40=2|59=0|18=M|", (-4, 6)),
    "mpl alo": Kind(2, "40=2|59=0|18=M|9416=A|", (-4, 6)),
    "marketable limit": Kind(3, "40=2|59=0|", None),
    "ioc": Kind(8, "40=2|59=3|", None),
    "iso ioc": Kind(2, "40=2|59=3|18=f|", None),
    "mpl ioc": Kind(2, "40=2|59=3|18=M|", None),
    "market": Kind(2, "40=1|59=0|", None),
}
_WEIGHTS = [kind.weight for kind in KINDS.values()]
_KINDS = list(KINDS.values())
_LOTS = (0, 0, 0, 1, 1, 2, 4)


class Flow:
    def __init__(self, random: Random, touches: Mapping[str, Touch]) -> None:
        self._touches = touches
        self._random = random
        self._number = 0
        self._resting: list[Request] = []

    def blind(self, count: int) -> list[Request]:
        """Requests made with no sight of the reports, so a few will find their order filled."""
        requests, resting, random = [], self._resting, self._random
        for _ in range(count):
            choice = random.random()
            if choice < 0.5 or len(resting) < 10:
                request, rests = self.order()
            else:
                old = resting.pop(random.randrange(len(resting)))
                rests = choice < 0.65
                request = self.replace(old) if rests else self.cancel(old)
            requests.append(request)
            if rests:
                resting.append(request)
        return requests

    def order(self) -> tuple[Request, bool]:
        """A new order, and whether it is likely to rest."""
        random = self._random
        [kind] = random.choices(_KINDS, _WEIGHTS)
        symbol, side = random.choice(list(self._touches)), random.choice("12")
        bid, ask = self._touches[symbol]
        if kind.behind is None:
            price = ask + 1 if side == "1" else bid - 1
        else:
            behind = random.randint(*kind.behind)
            price = bid - behind if side == "1" else ask + behind
        limit = None if kind is KINDS["market"] else price
        quantity = kind.least + 100 * random.choice(_LOTS)
        request = Request("D", self._name(), symbol, side, quantity, limit, kind.instructions)
        return request, kind.behind is not None

    def cancel(self, old: Request) -> Request:
        return old._replace(type="F", name=self._name(), target=old.name)

    def replace(self, old: Request) -> Request:
        """Fewer shares, which keeps the order's place, or a price a cent away."""
        new = old._replace(type="G", name=self._name(), target=old.name)
        if old.price is None or (old.quantity > 300 and self._random.random() < 0.5):
            return new._replace(quantity=max(100, old.quantity - 100))
        return new._replace(price=old.price + self._random.choice((-1, 1)))

    def _name(self) -> str:
        self._number += 1
        return f"ORD-{self._number:012}"
