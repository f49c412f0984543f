"""The `pillarsim` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from gateways.cli.certify import certify
from gateways.cli.compare import compare
from gateways.cli.dictionary import dictionary
from gateways.cli.explain import explain
from gateways.cli.export import export
from gateways.cli.fault import fault
from gateways.cli.init import init
from gateways.cli.order import order
from gateways.cli.quotes import quotes
from gateways.cli.replay import replay
from gateways.cli.run import run
from gateways.cli.serve import serve
from gateways.errors import UserError

app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
for command in (
    init,
    serve,
    order,
    explain,
    run,
    compare,
    quotes,
    replay,
    certify,
    fault,
    dictionary,
):
    app.command()(command)
app.add_typer(export, name="export")


def _print_version(asked: bool) -> None:
    if asked:
        print(f"pillarsim {version('pillarsim')}")
        raise typer.Exit


@app.callback()
def _options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    """A simulator of NYSE's Pillar equities exchange."""


def main() -> None:
    try:
        app(prog_name="pillarsim")
    except UserError as error:
        print(f"pillarsim: {error}", file=sys.stderr)
        sys.exit(error.exit_status)
