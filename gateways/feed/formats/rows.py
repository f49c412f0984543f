"""Splits lines into fields."""

import csv
from collections.abc import Iterator

Row = list[str]

_DELIMITERS = ",;\t|"


def splittings(line: str) -> Iterator[tuple[str, Row]]:
    """Each delimiter that a line may use, with the fields that it gives."""
    for delimiter in _DELIMITERS:
        if delimiter in line and not _is_comment(line):
            fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
            yield delimiter, [field.strip() for field in fields]


class Rows:
    """A table's rows, trimmed, without empty rows and comments."""

    def __init__(self, lines: Iterator[str], delimiter: str, first_line: int) -> None:
        self._lines = lines
        self._delimiter = delimiter
        self._first_line = first_line
        self.line = first_line
        """The line on which the latest row starts."""

    def __iter__(self) -> Iterator[Row]:
        lines = ("" if _is_comment(line) else line.rstrip(" ") for line in self._lines)
        # Strict, or an unclosed quotation mark would silently swallow the rows after it.
        reader = csv.reader(lines, delimiter=self._delimiter, skipinitialspace=True, strict=True)
        try:
            for fields in reader:
                row = [field.strip() for field in fields]
                if any(row):
                    yield row
                self.line = self._first_line + reader.line_num
        except csv.Error:
            raise ValueError(
                "a quotation mark is unclosed or out of place: put a pair around the whole field"
            ) from None


def _is_comment(line: str) -> bool:
    return line.startswith("# ") or line == "#"
