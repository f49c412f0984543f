"""`pillarsim serve`"""

import asyncio
import signal
from contextlib import suppress
from pathlib import Path
from typing import Annotated

import structlog
import typer

from exchange.prices import format_price
from gateways.cli.logs import configure_logs
from gateways.cli.options import Config, FixPort, HttpPort, RulebookName, http_url
from gateways.cli.server import Server, run_loop, running
from gateways.cli.settings import EXAMPLE_PILLAR_SESSION, Settings, load_settings
from gateways.errors import StoppedError

_SHOWN = 12

log = structlog.get_logger()


def serve(
    config: Config = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: pillarsim-data.")
    ] = None,
    fix_port: FixPort = None,
    http_port: HttpPort = None,
    rulebook: RulebookName = None,
    new_day: Annotated[
        bool, typer.Option("--new-day", help="Start a new trading day instead of resuming.")
    ] = False,
) -> None:
    """Run the exchange."""
    flags = {"data_dir": data_dir, "fix.port": fix_port, "http.port": http_port}
    settings = load_settings(config, {**flags, "rulebook": rulebook})
    configure_logs()
    run_loop(_serve(settings, new_day))


async def _serve(settings: Settings, new_day: bool) -> None:
    stop = asyncio.Event()
    for number in (signal.SIGINT, signal.SIGTERM):
        with suppress(NotImplementedError):  # On Windows, Ctrl-C cancels this task instead.
            asyncio.get_running_loop().add_signal_handler(number, stop.set)
    async with running(settings, new_day) as server:
        failure = server.venue.failure
        failure.add_done_callback(lambda _: stop.set())
        print(_banner(server), flush=True)
        await stop.wait()
    if failure.done():
        raise StoppedError(str(failure.result()))
    log.info("stopped")


def _banner(server: Server) -> str:
    settings, day = server.settings, server.venue.day
    open_orders = len(day.blotter.tickets)
    state = "new" if day.is_new else f"resumed with {open_orders} open orders"
    symbols = [
        f"{each.name} {format_price(each.prior_close)}" if each.prior_close else each.name
        for each in settings.symbols
    ]
    lines = [
        f"pillarsim is running under {settings.rulebook}. Ctrl-C stops it.",
        "",
        f"  FIX      {settings.fix.host}:{server.fix_port}",
        f"  HTTP     {http_url(settings.http.host, server.http_port)}",
        f"  Data     {day.store.path} ({state})",
        f"  Clock    {settings.clock} ({day.sequencer.tape.phase.name.lower()})",
        f"  Feed     {settings.feed.source}",
        f"  Symbols  {', '.join(symbols[:_SHOWN])}{', ...' if len(symbols) > _SHOWN else ''}",
    ]
    if server.token is not None and settings.http.token is None:
        lines.append(f"  Token    {server.token} (made for this run: set http.token to keep one)")
    rows = [("SenderCompID", "TargetCompID", "BeginString", "Dialect", "MPID", "Password")]
    for each in settings.sessions[:_SHOWN]:
        session = server.venue.sessions[each.comp_id]
        dialect = session.dialect
        password = "as set" if each.password else "none"
        if each is EXAMPLE_PILLAR_SESSION:
            password = "secret (the built-in example's)"
        rows.append(
            (
                each.comp_id,
                session.exchange_comp_id,
                dialect.begin_string,
                dialect.name,
                next(iter(each.mpids), "-"),
                password,
            )
        )
    lines += ["", *("  " + " ".join(f"{cell:<13}" for cell in row).rstrip() for row in rows)]
    if len(settings.sessions) > _SHOWN:
        lines.append(f"  and {len(settings.sessions) - _SHOWN} more")
    return "\n".join([*lines, ""])
