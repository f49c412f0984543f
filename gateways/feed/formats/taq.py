"""NYSE's Daily TAQ quotes: a header, then one market's whole quote a row."""

import re
from collections.abc import Iterator

from exchange.commands import AwayQuote
from exchange.prices import Price
from gateways.feed.formats.columns import Columns, Fields, read_market, with_size
from gateways.feed.formats.numbers import read_price
from gateways.feed.formats.rows import Row, Rows
from gateways.feed.ticks import Reading, Tick
from gateways.textfiles import quoted
from gateways.times import SECOND

FIRST_ROW = "the header Time|Exchange|Symbol|Bid_Price|..."
MARKET_BY_MIC = {"XCIS": "C", "XNYS": "N"}

_COLUMNS = Columns(
    "time", "exchange", "symbol", "bid_price", "bid_size", "offer_price", "offer_size"
)
_OWN_COLUMNS = Columns("exchange", "bid_price", "offer_price", "offer_size")
# A spreadsheet drops the hour's leading zero.
_TIME = re.compile(r"([01]?[0-9]|2[0-3])([0-5][0-9])([0-5][0-9])([0-9]{9})")


def is_first_row(row: Row) -> bool:
    return _OWN_COLUMNS.count_in(row) >= 3


def read(rows: Rows, symbol: str | None) -> Iterator[Reading]:
    without_end = ([] if row and row[0].upper() == "END" else row for row in rows)
    for fields in _COLUMNS.read(without_end, symbol):
        if fields is None:
            yield None
            continue
        time, market = _time(fields["time"]), read_market(fields["exchange"])
        bid, ask = _side(fields, "bid"), _side(fields, "offer")
        yield Tick(time, AwayQuote(fields["symbol"], market, *bid, *ask))


def _time(text: str) -> int:
    match = _TIME.fullmatch(text)
    if match is None:
        raise ValueError(
            f"time {quoted(text)} is not valid: "
            "write HHMMSS and nine more digits, like 093000123000000"
        )
    hours, minutes, seconds, nanoseconds = map(int, match.groups())
    return ((hours * 60 + minutes) * 60 + seconds) * SECOND + nanoseconds


def _side(fields: Fields, side: str) -> tuple[Price | None, int]:
    column = f"{side}_price"
    return with_size(read_price(fields[column], column), column, fields, f"{side}_size")
