"""The PBBO, which the away markets' best quotes make with our own."""

from msgspec import Struct

from exchange.prices import Price


class Quotes(Struct, frozen=True, array_like=True, gc=False):
    """The best protected quotes at one moment, away and here. Prices are unsigned."""

    away_bid: Price | None = None
    away_offer: Price | None = None
    own_bid: Price | None = None
    own_offer: Price | None = None

    @property
    def pbb(self) -> Price | None:
        away, own = self.away_bid, self.own_bid
        return max(away, own) if away and own else away or own

    @property
    def pbo(self) -> Price | None:
        away, own = self.away_offer, self.own_offer
        return min(away, own) if away and own else away or own

    @property
    def midpoint(self) -> Price | None:
        return midpoint_of(self.pbb, self.pbo)


def midpoint_of(pbb: Price | None, pbo: Price | None) -> Price | None:
    """There is none in a one-sided, locked or crossed market (Rule 7.31(d)(3)(B))."""
    return (pbb + pbo) // 2 if pbb and pbo and pbb < pbo else None
