"""`pillarsim quotes`"""

from itertools import chain
from pathlib import Path
from typing import Annotated

import typer

from gateways.cli.output import Output, writing
from gateways.errors import UserError
from gateways.feed.files import FORMATS, read_quotes
from gateways.feed.formats.plain import COLUMNS, as_line


def quotes(
    file: Annotated[Path, typer.Argument(metavar="FILE", help="It may be in gzip or zip.")],
    format_name: Annotated[
        str | None,
        typer.Option("--format", metavar="NAME", help=f"One of {', '.join(FORMATS)}."),
    ] = None,
    symbol: Annotated[
        str | None,
        typer.Option(metavar="S", help="Keep only this symbol, or name that of a file with none."),
    ] = None,
    output: Output = None,
) -> None:
    """Print a quote file as the feed reads it, as plain CSV."""
    ticks = read_quotes(file, format_name.strip().lower() if format_name else None, symbol)
    lines = map(as_line, ticks)
    first = next(lines, "")  # A wrong file is refused before anything is written.
    if output is not None and output.exists() and output.samefile(file):
        raise UserError("--output is the file that is being read: choose another")
    with writing(output) as out:
        out.writelines(line.encode() for line in chain([",".join(COLUMNS) + "\n", first], lines))
