"""A seeded, endless away market.

Prices here are *rungs*: positions on the ladder of valid prices, so that one rung is one MPV on
either side of $1.00. Each symbol has a centre that wanders, and the markets quote around it.
"""

import heapq
from collections.abc import Iterator, Sequence
from itertools import cycle
from operator import attrgetter
from random import Random

from exchange.commands import AwayQuote
from exchange.orders import Listing
from exchange.prices import CENT, DOLLAR, MAX_PRICE, SUB_PENNY, Price
from gateways.feed.ticks import Tick
from gateways.times import MILLISECOND

MARKETS = ("ARCA", "BZX", "IEX", "NASDAQ")

_DEFAULT_PRICE = 10 * DOLLAR
_RANGE_PERCENT = 2
_MAX_LOTS = 10
_MAX_DEPTH = 3
"""How many rungs from the centre an ordinary quote may be."""
_REACH = _MAX_DEPTH + 2
"""The same for a crossing quote: one rung through the others, and its far side one beyond."""

_PAUSE = (100 * MILLISECOND, 700 * MILLISECOND)
_MOVE_CHANCE = 0.3
# With these, the markets are locked or crossed for about 2% of the time.
_LOCK_CHANCE = 0.04
_LOCK_LENGTH = (100 * MILLISECOND, 300 * MILLISECOND)

_DOLLAR_RUNG = DOLLAR // SUB_PENNY


def synthetic_ticks(listings: Sequence[Listing], seed: int) -> Iterator[Tick]:
    """All symbols' ticks in time order. A symbol's path depends only on its listing and seed."""
    paths = [_Path(listing, seed).ticks() for listing in listings]
    return iter(heapq.merge(*paths, key=attrgetter("time")))


class _Path:
    """One symbol's quotes. Outside a lock, every bid is below the centre and every ask above."""

    def __init__(self, listing: Listing, seed: int) -> None:
        self._listing = listing
        self._random = Random(f"{seed} {listing.symbol}")
        self._time = 0
        self._quotes: dict[str, tuple[int, int]] = {}

        close = listing.prior_close or _DEFAULT_PRICE
        leeway = close * _RANGE_PERCENT // 100
        lowest = _rung(close - leeway) + 1
        highest = _rung(min(close + leeway, MAX_PRICE))
        self._home = min(max(_rung(close), _REACH + 2), _rung(MAX_PRICE) - _REACH - 1)
        self._centre = self._home
        self._room_below = max(1, self._home - lowest - _REACH)
        self._room_above = max(1, highest - self._home - _REACH)

    def ticks(self) -> Iterator[Tick]:
        for market in MARKETS:
            yield self._requote(market)
        # Taking turns bounds the wait for a quote that routed orders have used up.
        for market in cycle(MARKETS):
            self._time += self._random.randint(*_PAUSE)
            if self._random.random() < _MOVE_CHANCE:
                yield from self._move()
            if self._random.random() < _LOCK_CHANCE:
                yield self._lock_or_cross(market)
                self._time += self._random.randint(*_LOCK_LENGTH)
            yield self._requote(market)

    def _move(self) -> Iterator[Tick]:
        """Step the centre. The pull towards home grows until, at the range's edge, it is sure."""
        offset = self._centre - self._home
        pull = offset / (self._room_above if offset > 0 else self._room_below)
        self._centre += 1 if self._random.random() < (1 - pull) / 2 else -1
        for market in MARKETS:
            bid, ask = self._quotes[market]
            if not (0 < self._centre - bid <= _MAX_DEPTH and 0 < ask - self._centre <= _MAX_DEPTH):
                yield self._requote(market)

    def _requote(self, market: str) -> Tick:
        bid = self._centre - self._random.randint(1, _MAX_DEPTH)
        ask = self._centre + self._random.randint(1, _MAX_DEPTH)
        return self._quote(market, bid, ask)

    def _lock_or_cross(self, market: str) -> Tick:
        others = [quote for name, quote in self._quotes.items() if name != market]
        through = self._random.choice((0, 0, 1))
        if self._random.random() < 0.5:
            bid = min(ask for _, ask in others) + through
            return self._quote(market, bid, bid + 1)
        ask = max(bid for bid, _ in others) - through
        return self._quote(market, ask - 1, ask)

    def _quote(self, market: str, bid: int, ask: int) -> Tick:
        self._quotes[market] = (bid, ask)
        symbol = self._listing.symbol
        quote = AwayQuote(symbol, market, _price(bid), self._size(), _price(ask), self._size())
        return Tick(self._time, quote)

    def _size(self) -> int:
        return self._listing.round_lot * self._random.randint(1, _MAX_LOTS)


def _rung(price: Price) -> int:
    """The highest rung at or below a price."""
    return price // SUB_PENNY if price < DOLLAR else _DOLLAR_RUNG + (price - DOLLAR) // CENT


def _price(rung: int) -> Price:
    return rung * SUB_PENNY if rung < _DOLLAR_RUNG else DOLLAR + (rung - _DOLLAR_RUNG) * CENT
