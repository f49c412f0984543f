"""What each session has bought and sold today."""

from msgspec import Struct

from exchange.orders import Side
from gateways.journal.records import Trade


class Position(Struct, array_like=True, gc=False):
    session: str
    symbol: str
    bought: int = 0
    sold: int = 0
    paid: int = 0
    received: int = 0


Positions = dict[tuple[str, str], Position]
"""By session and symbol."""


def book_trade(positions: Positions, trade: Trade) -> list[Position]:
    """Add a trade to its parties' positions, or take a busted one off, and return those."""
    shares = -trade.quantity if trade.busted else trade.quantity
    taker_buys = trade.taker_side == Side.BUY
    parties = (trade.taker_session, taker_buys), (trade.provider_session, not taker_buys)
    changed = []
    for session, buys in parties:
        if session is None:
            continue
        key = session, trade.symbol
        position = positions.get(key) or positions.setdefault(key, Position(*key))
        if buys:
            position.bought += shares
            position.paid += shares * trade.price
        else:
            position.sold += shares
            position.received += shares * trade.price
        changed.append(position)
    return changed
