"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

from exchange.rules.rulebooks import RULEBOOKS, Rulebook
from gateways.errors import UserError
from gateways.spelling import unknown

Config = Annotated[
    Path | None, typer.Option("--config", metavar="FILE", help="The settings, in TOML.")
]
FixPort = Annotated[int | None, typer.Option(metavar="N", help="The FIX port. Default: 9878.")]
HttpPort = Annotated[int | None, typer.Option(metavar="N", help="The HTTP port. Default: 8080.")]
RulebookName = Annotated[
    str | None, typer.Option("--rulebook", metavar="NAME", help=f"One of {', '.join(RULEBOOKS)}.")
]


def rulebook_named(name: str) -> Rulebook:
    if name.strip().lower() not in RULEBOOKS:
        raise UserError(unknown("rulebook", name, RULEBOOKS))
    return RULEBOOKS[name.strip().lower()]


def reachable(host: str) -> str:
    """Where this machine reaches a server that listens on `host`."""
    return {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)


def http_url(host: str, port: int) -> str:
    host = reachable(host)
    return f"http://[{host}]:{port}" if ":" in host else f"http://{host}:{port}"
