"""Displayed size by price, and the own quote that it makes."""

from bisect import bisect_left, insort

from exchange.prices import Price


class Display:
    __slots__ = ("_prices", "sizes")

    def __init__(self) -> None:
        self.sizes: dict[Price, int] = {}
        self._prices: list[Price] = []

    def add(self, price: Price, quantity: int) -> None:
        """Show more shares at a signed price, or fewer if the quantity is negative."""
        before = self.sizes.get(price, 0)
        if before + quantity:
            self.sizes[price] = before + quantity
            if not before:
                insort(self._prices, price)
        elif before:
            del self.sizes[price]
            del self._prices[bisect_left(self._prices, price)]

    def quote(self, round_lot: int, leaving_out: "Display | None" = None) -> Price | None:
        """The best price at which the shares there and at better prices make a round lot."""
        total = 0
        for price in reversed(self._prices):
            total += self.sizes[price]
            if leaving_out is not None:
                total -= leaving_out.sizes.get(price, 0)
            if total >= round_lot:
                return price
        return None
