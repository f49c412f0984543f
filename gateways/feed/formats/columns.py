"""Reads a table whose header names its columns."""

import re
from collections.abc import Iterator, Mapping

from exchange.prices import Price
from gateways.feed.formats.numbers import read_size
from gateways.feed.formats.rows import Row
from gateways.feed.ticks import MARKET_NAME
from gateways.textfiles import quoted

FORMULA_STARTS = ("=", "+", "-", "@")

Fields = dict[str, str]

_SYMBOL = re.compile(r"[!-~][ -~]{0,31}")


class Columns:
    """A format's titles. Each format has a `symbol` column, which a file may leave out."""

    def __init__(self, *titles: str, optional: tuple[str, ...] = ()) -> None:
        self._titles = titles
        self._optional = ("symbol", *optional)
        self._by_letters = {_letters(title): title for title in titles}

    def count_in(self, row: Row) -> int:
        return sum(_letters(title) in self._by_letters for title in row)

    def read(self, rows: Iterator[Row], symbol: str | None) -> Iterator[Fields | None]:
        """Each row's fields by title, or None for an empty row or another symbol's."""
        header = next(rows)
        places = self._places(header, symbol)
        needed = max(places.values()) + 1
        for row in rows:
            if not row or row == header:  # Files that were joined repeat it.
                yield None
                continue
            if len(row) < needed or any(row[len(header) :]):
                raise ValueError(
                    f"the header has {len(header)} fields and this row {len(row)}: "
                    "give each column one field, in quotation marks if it holds the delimiter"
                )
            fields = {column: row[place] for column, place in places.items()}
            fields["symbol"] = read_symbol(fields.get("symbol", symbol or ""))
            yield fields if symbol in (None, fields["symbol"]) else None

    def _places(self, header: Row, symbol: str | None) -> dict[str, int]:
        places: dict[str, int] = {}
        for place, title in enumerate(header):
            if column := self._by_letters.get(_letters(title)):
                if column in places:
                    raise ValueError(f"the header has two {column} columns: rename or remove one")
                places[column] = place
        missing = [name for name in self._titles if name not in (*places, *self._optional)]
        if missing:
            raise ValueError(
                f"the header lacks {', '.join(missing)}: use the header {','.join(self._titles)}"
            )
        if "symbol" not in places and symbol is None:
            raise ValueError("the header lacks symbol: add that column, or set `symbol`")
        return places


def read_symbol(text: str) -> str:
    if not text:
        raise ValueError("the row has no symbol: fill it in, or remove the row")
    if text[0] == "'" and text.startswith(FORMULA_STARTS, 1):  # As `pillarsim quotes` marks it.
        text = text[1:]
    if not _SYMBOL.fullmatch(text):
        raise ValueError(f"symbol {quoted(text)} is not valid: write 1 to 32 ASCII characters")
    return text.upper()


def read_market(text: str) -> str:
    if not (text.isascii() and MARKET_NAME.fullmatch(text.upper())):
        raise ValueError(f"market {quoted(text)} is not valid: write 1 to 16 letters, like ARCA")
    return text.upper()


def with_size(
    price: Price | None, side: str, fields: Mapping[str, str], column: str
) -> tuple[Price | None, int]:
    """A side of a quote, which is missing without both a price and shares."""
    size = read_size(fields[column], column)
    if price is not None and size is None:
        raise ValueError(f"the {side} has no size: fill in {column}, or empty {side} too")
    return (price, size) if price and size else (None, 0)


def _letters(title: str) -> str:
    return re.sub(r"[\s_-]", "", title).lower()
