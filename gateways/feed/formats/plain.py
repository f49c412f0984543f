"""Our plain CSV: a header, then one market's whole quote a row."""

import re
from collections.abc import Iterator

from exchange.commands import AwayQuote
from exchange.prices import Price
from gateways.feed.formats.numbers import read_price, read_size
from gateways.feed.formats.rows import Row
from gateways.feed.formats.times import Times
from gateways.feed.ticks import DEFAULT_MARKET, Tick
from gateways.textfiles import quoted

COLUMNS = ("time", "symbol", "market", "bid", "bid_size", "ask", "ask_size")
FIRST_ROW = f"the header {','.join(COLUMNS)}"

_COLUMN_BY_LETTERS = {column.replace("_", ""): column for column in COLUMNS}
_MARKET = re.compile(r"[A-Z]{1,16}")
_SYMBOL = re.compile(r"[!-~][ -~]{0,31}")


def is_first_row(row: Row) -> bool:
    # A few names are enough, so that a faulty header is told what it lacks.
    return sum(_column(title) is not None for title in row) >= 3


def read(rows: Iterator[Row], symbol: str | None) -> Iterator[Tick]:
    header = next(rows)
    places = _places(header, symbol)
    needed = max(places.values()) + 1
    times = Times()
    for row in rows:
        if row == header:  # Files that were joined repeat it.
            continue
        if len(row) < needed or any(row[len(header) :]):
            raise ValueError(
                f"the header has {len(header)} fields and this row {len(row)}: "
                "give each column one field, in quotation marks if it holds the delimiter"
            )
        fields = {column: row[place] for column, place in places.items()}
        name = _symbol(fields.get("symbol", symbol or ""))
        if symbol in (None, name):
            time = times.read(fields["time"])
            market = _market(fields.get("market") or DEFAULT_MARKET)
            yield Tick(time, AwayQuote(name, market, *_side(fields, "bid"), *_side(fields, "ask")))


def _column(title: str) -> str | None:
    return _COLUMN_BY_LETTERS.get(re.sub(r"[\s_-]", "", title).lower())


def _places(header: Row, symbol: str | None) -> dict[str, int]:
    places: dict[str, int] = {}
    for place, title in enumerate(header):
        if column := _column(title):
            if column in places:
                raise ValueError(f"the header has two {column} columns: rename or remove one")
            places[column] = place
    missing = [name for name in COLUMNS if name not in places and name not in ("symbol", "market")]
    if missing:
        raise ValueError(f"the header lacks {', '.join(missing)}: use {FIRST_ROW}")
    if "symbol" not in places and symbol is None:
        raise ValueError("the header lacks symbol: add that column, or set `symbol`")
    return places


def _symbol(text: str) -> str:
    if not text:
        raise ValueError("the row has no symbol: fill it in, or remove the row")
    if not _SYMBOL.fullmatch(text):
        raise ValueError(f"symbol {quoted(text)} is not valid: write 1 to 32 ASCII characters")
    return text.upper()


def _market(text: str) -> str:
    if not (text.isascii() and _MARKET.fullmatch(text.upper())):
        raise ValueError(f"market {quoted(text)} is not valid: write 1 to 16 letters, like ARCA")
    return text.upper()


def _side(fields: dict[str, str], side: str) -> tuple[Price | None, int]:
    price = read_price(fields[side], side)
    size = read_size(fields[f"{side}_size"], f"{side}_size")
    if price is not None and size is None:
        raise ValueError(f"the {side} has no size: fill in {side}_size, or empty {side} too")
    return (price, size) if price and size else (None, 0)
