"""Reads a quote file in any of the known formats."""

from collections.abc import Callable, Iterator
from pathlib import Path
from typing import NamedTuple

from exchange.rules.rulebooks import DEFAULT_RULEBOOK
from gateways.feed.formats import databento, lean, lobster, plain, taq
from gateways.feed.formats.rows import Row, Rows, find_rows
from gateways.feed.ticks import Reading, Tick
from gateways.textfiles import UnreadableFileError, quoted


class Format(NamedTuple):
    first_row: str
    """What the first row looks like, for messages."""
    is_first_row: Callable[[Row], bool]
    read: Callable[[Rows, str | None], Iterator[Reading]]
    """Takes the rows and the chosen symbol. Raises ValueError about the row it took last."""
    is_one_book: bool = False
    """It is one venue's book, whose best level is often an odd lot."""


# In the order of recognition: lean and csv are lenient, and would claim the others' files.
FORMATS = {
    "taq": Format(taq.FIRST_ROW, taq.is_first_row, taq.read),
    "databento": Format(databento.FIRST_ROW, databento.is_first_row, databento.read, True),
    "lobster": Format(lobster.FIRST_ROW, lobster.is_first_row, lobster.read, True),
    "lean": Format(lean.FIRST_ROW, lean.is_first_row, lean.read),
    "csv": Format(plain.FIRST_ROW, plain.is_first_row, plain.read),
}


def read_quotes(path: Path, format: str | None = None, symbol: str | None = None) -> Iterator[Tick]:  # noqa: A002
    """A file's quotes alone, for a caller that can wait."""
    return (each for each in read_file(path, format, symbol) if isinstance(each, Tick))


def read_file(
    path: Path, name: str | None, symbol: str | None, mic: str = DEFAULT_RULEBOOK.mic
) -> Iterator[Reading]:
    """Stream what each row gives, or raise UnreadableFileError on reaching a fault.

    `symbol` names the symbol of a file that has none, and otherwise keeps only that symbol's rows.
    `mic` is the simulated venue, whose own quotes are not away quotes.
    """
    if name is not None and name not in FORMATS:
        problem = f"{quoted(name)} is not a format: set `format` to one of {', '.join(FORMATS)}"
        raise UnreadableFileError(path, problem)
    name, rows = _find_rows(path, [name] if name else list(FORMATS))
    own_market = taq.MARKET_BY_MIC.get(mic) if name == "taq" else None
    found = False
    try:
        for reading in FORMATS[name].read(rows, symbol.strip().upper() if symbol else None):
            if isinstance(reading, Tick) and reading.quote.market == own_market:
                yield None
            else:
                found = found or reading is not None
                yield reading
    except ValueError as error:
        raise rows.fault(error) from None
    if not found:
        wanted = f" for {quoted(symbol)}: check `symbol` and" if symbol else ": check"
        raise UnreadableFileError(path, f"the file has no quotes{wanted} the path")


def recognise_format(path: Path) -> str:
    """The name of a file's format."""
    return _find_rows(path, list(FORMATS))[0]


def _find_rows(path: Path, names: list[str]) -> tuple[str, Rows]:
    expected = " or ".join(f"{FORMATS[name].first_row} ({name})" for name in names)
    return find_rows(path, {name: FORMATS[name].is_first_row for name in names}, expected)
