"""The model's price arithmetic. It is worded for a buy, and `SELL` mirrors it."""

from dataclasses import dataclass

DOLLAR = 1_000_000
CENT = 10_000
SUB_PENNY = 100


def mpv_at(price):
    return SUB_PENNY if price < DOLLAR else CENT


@dataclass(frozen=True, eq=False)
class Direction:
    """A missing price is None, and sets no bound."""

    buys: bool

    @property
    def contra(self):
        return SELL if self.buys else BUY

    def below(self, price, other):
        return price < other if self.buys else price > other

    def within(self, price, bound):
        return bound is None or not self.below(bound, price)

    def lowest(self, *prices):
        present = [price for price in prices if price is not None]
        return (min if self.buys else max)(present, default=None)

    def highest(self, *prices):
        return self.contra.lowest(*prices)

    def less(self, price, amount):
        return price - amount if self.buys else price + amount

    def one_mpv_below(self, price):
        if price is None:
            return None
        if self.buys:
            return price - (SUB_PENNY if price <= DOLLAR else CENT)
        return price + (SUB_PENNY if price < DOLLAR else CENT)


BUY = Direction(buys=True)
SELL = Direction(buys=False)
