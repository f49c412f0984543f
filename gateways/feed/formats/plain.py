"""Our plain CSV: a header, then one market's whole quote a row."""

from collections.abc import Iterator

from exchange.commands import AwayQuote
from exchange.prices import Price, format_price
from gateways.feed.formats.columns import FORMULA_STARTS, Columns, Fields, read_market, with_size
from gateways.feed.formats.numbers import read_price
from gateways.feed.formats.rows import Row, Rows
from gateways.feed.formats.times import Times, format_tick_time
from gateways.feed.ticks import DEFAULT_MARKET, Reading, Tick

COLUMNS = ("time", "symbol", "market", "bid", "bid_size", "ask", "ask_size")
FIRST_ROW = f"the header {','.join(COLUMNS)}"

_COLUMNS = Columns(*COLUMNS, optional=("market",))


def is_first_row(row: Row) -> bool:
    # A few names are enough, so that a faulty header is told what it lacks.
    return _COLUMNS.count_in(row) >= 3


def read(rows: Rows, symbol: str | None) -> Iterator[Reading]:
    times = Times()
    for fields in _COLUMNS.read(iter(rows), symbol):
        if fields is None:
            yield None
            continue
        time = times.read(fields["time"])
        market = read_market(fields.get("market") or DEFAULT_MARKET)
        bid, ask = _side(fields, "bid"), _side(fields, "ask")
        yield Tick(time, AwayQuote(fields["symbol"], market, *bid, *ask))


def as_line(tick: Tick) -> str:
    """The row that reads back as this tick."""
    quote = tick.quote
    # A spreadsheet would run a cell that begins like a formula.
    symbol = f"'{quote.symbol}" if quote.symbol.startswith(FORMULA_STARTS) else quote.symbol
    if any(mark in symbol for mark in ',;"'):
        symbol = '"' + symbol.replace('"', '""') + '"'
    bid, ask = _cells(quote.bid, quote.bid_size), _cells(quote.ask, quote.ask_size)
    return f"{format_tick_time(tick.time)},{symbol},{quote.market},{bid},{ask}\n"


def _side(fields: Fields, side: str) -> tuple[Price | None, int]:
    return with_size(read_price(fields[side], side), side, fields, f"{side}_size")


def _cells(price: Price | None, size: int) -> str:
    return "," if price is None else f"{format_price(price)},{size}"
