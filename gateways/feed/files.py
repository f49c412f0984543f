"""Reads a quote file in any of the known formats."""

from collections.abc import Callable, Iterator
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from gateways.feed.formats import lean, plain
from gateways.feed.formats.rows import Row, Rows, splittings
from gateways.feed.ticks import Tick
from gateways.textfiles import UnreadableFileError, quoted, read_lines

MAX_TITLE_LINES = 100


class Format(NamedTuple):
    first_row: str
    """What the first row looks like, for messages."""
    is_first_row: Callable[[Row], bool]
    read: Callable[[Iterator[Row], str | None], Iterator[Tick]]
    """Takes the rows and the chosen symbol. Raises ValueError about the row it took last."""


FORMATS = {
    "lean": Format(lean.FIRST_ROW, lean.is_first_row, lean.read),
    "csv": Format(plain.FIRST_ROW, plain.is_first_row, plain.read),
}


def read_quotes(path: Path, format: str | None = None, symbol: str | None = None) -> Iterator[Tick]:  # noqa: A002
    """Stream a file's ticks, or raise UnreadableFileError on reaching a fault.

    `symbol` names the symbol of a file that has none, and otherwise keeps only that symbol's rows.
    """
    if format is not None and format not in FORMATS:
        problem = f"{quoted(format)} is not a format: set `format` to {' or '.join(FORMATS)}"
        raise UnreadableFileError(path, problem)
    name, rows = _find_rows(path, [format] if format else list(FORMATS))
    ticks = FORMATS[name].read(iter(rows), symbol.upper() if symbol else None)
    try:
        first = next(ticks, None)
        if first is None:
            wanted = f" for {quoted(symbol)}: check `symbol` and" if symbol else ": check"
            raise UnreadableFileError(path, f"the file has no quotes{wanted} the path")
        yield first
        yield from ticks
    except ValueError as error:
        raise UnreadableFileError(path, str(error), rows.line) from None


def recognise_format(path: Path) -> str:
    """The name of a file's format."""
    return _find_rows(path, list(FORMATS))[0]


def _find_rows(path: Path, names: list[str]) -> tuple[str, Rows]:
    """Skip any title, up to the first line that begins one of these formats."""
    lines = read_lines(path)
    empty = True
    for number, line in enumerate(islice(lines, MAX_TITLE_LINES + 1), 1):
        empty = empty and not line.strip()
        for delimiter, row in splittings(line):
            for name in names:
                if FORMATS[name].is_first_row(row):
                    return name, Rows(chain([line], lines), delimiter, number)
    cause = "the file is empty" if empty else "the format is not recognised"
    expected = " or ".join(f"{FORMATS[name].first_row} ({name})" for name in names)
    raise UnreadableFileError(path, f"{cause}: it should start with {expected}")
