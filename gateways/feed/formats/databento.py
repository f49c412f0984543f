"""Databento's MBP-1 and MBP-10 as CSV: the top of one venue's book after each event."""

from collections.abc import Iterator

from exchange.commands import AwayQuote
from exchange.prices import DOLLAR, MAX_PRICE, Price
from gateways.feed.formats.columns import Columns, Fields, with_size
from gateways.feed.formats.numbers import checked_price, read_price
from gateways.feed.formats.rows import Row, Rows
from gateways.feed.formats.times import Times
from gateways.feed.ticks import DEFAULT_MARKET, Reading, Tick
from gateways.textfiles import quoted

FIRST_ROW = "a header with ts_event and bid_px_00"

_COLUMNS = Columns("ts_event", "symbol", "bid_px_00", "ask_px_00", "bid_sz_00", "ask_sz_00")
_RAW_PER_UNIT = 10**9 // DOLLAR
_RAW_NO_PRICE = 2**63 - 1


def is_first_row(row: Row) -> bool:
    return _COLUMNS.count_in(row) >= 2


def read(rows: Rows, symbol: str | None) -> Iterator[Reading]:
    times = Times("UTC")
    for fields in _COLUMNS.read(iter(rows), symbol):
        if fields is None:
            yield None
            continue
        time, bid, ask = times.read(fields["ts_event"]), _side(fields, "bid"), _side(fields, "ask")
        yield Tick(time, AwayQuote(fields["symbol"], DEFAULT_MARKET, *bid, *ask))


def _side(fields: Fields, side: str) -> tuple[Price | None, int]:
    column = f"{side}_px_00"
    price = _price(fields[column], column, fields["ts_event"].isdigit())
    return with_size(price, column, fields, f"{side}_sz_00")


def _price(text: str, column: str, time_is_raw: bool) -> Price | None:
    raw = int(text) if text.isascii() and text.isdigit() and len(text) < 20 else 0
    # Times and prices can each be raw or not, and a spreadsheet saves 234.0 as 234.
    if raw * DOLLAR <= MAX_PRICE and not (time_is_raw and raw and raw % 100_000 == 0):
        return read_price(text, column)
    if raw == _RAW_NO_PRICE:
        return None
    if raw % _RAW_PER_UNIT:
        raise ValueError(f"{column} {quoted(text)} is not a price: write dollars, or them x 10^9")
    return checked_price(raw // _RAW_PER_UNIT, text, column)
