"""QuantConnect Lean's equity quote ticks: no header, no symbol, and one side a row.

A row is the best quote, tagged with the market that set it. Kept per market those quotes would
go stale, so the whole file is one away quote.
"""

from collections.abc import Iterator

from exchange.commands import AwayQuote
from exchange.prices import DOLLAR, MAX_PRICE, Price
from gateways.feed.formats.columns import read_symbol
from gateways.feed.formats.numbers import MAX_SIZE, checked_price, is_number, read_whole
from gateways.feed.formats.rows import Row, Rows
from gateways.feed.ticks import DEFAULT_MARKET, Reading, Tick
from gateways.times import DAY, MILLISECOND

FIRST_ROW = "a row like 34200000,100000,200,0,0,N,1,0"

_COLUMNS = ("time", "bid", "bid size", "ask", "ask size", "market", "condition", "suspicious")
_PRICE_UNIT = DOLLAR // 10_000


def is_first_row(row: Row) -> bool:
    # Lenient, so that a faulty first row is reported and not skipped as a title.
    return sum(map(is_number, row[:5])) >= (3 if is_number(row[0]) else 4)


def read(rows: Rows, symbol: str | None) -> Iterator[Reading]:
    symbol = read_symbol(symbol) if symbol else None
    bid: tuple[Price | None, int] = (None, 0)
    ask = bid
    for row in rows:
        if not row:
            yield None
            continue
        # Lean's quote bars are all numbers, and would otherwise pass for ticks.
        if len(row) < len(_COLUMNS) or is_number(row[5]):
            raise ValueError(f"this is not a lean quote tick: give it {', '.join(_COLUMNS)}")
        if symbol is None:
            raise ValueError("a lean file does not name its symbol: set `symbol`")
        time = read_whole(row[0], "time", DAY // MILLISECOND - 1) * MILLISECOND
        bid = _side(row[1], row[2], "bid") or bid
        ask = _side(row[3], row[4], "ask") or ask
        yield Tick(time, AwayQuote(symbol, DEFAULT_MARKET, *bid, *ask))


def _side(price_text: str, size_text: str, side: str) -> tuple[Price | None, int] | None:
    """A side's price and size, or None if it is not in this row."""
    units = read_whole(price_text or "0", f"{side} (dollars x 10,000)", MAX_PRICE // _PRICE_UNIT)
    price = checked_price(units * _PRICE_UNIT, price_text, side)
    size = read_whole(size_text if price else size_text or "0", f"{side} size", MAX_SIZE)
    if price is None:
        return None
    return (price, size) if size else (None, 0)
