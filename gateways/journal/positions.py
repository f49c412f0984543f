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


def book_trade(positions: Positions, trade: Trade, to_save: dict[str, object]) -> None:
    """Add a trade to its parties' positions, or take a busted one off."""
    shares = -trade.quantity if trade.busted else trade.quantity
    buys = trade.taker_side is Side.BUY
    for session in (trade.taker_session, trade.provider_session):
        if session is None:
            return
        key = session, trade.symbol
        position = positions.get(key) or positions.setdefault(key, Position(*key))
        to_save[f"position:{session}:{trade.symbol}"] = position
        if buys:
            position.bought += shares
            position.paid += shares * trade.price
        else:
            position.sold += shares
            position.received += shares * trade.price
        buys = not buys
