"""`pillarsim serve`"""

import asyncio
from pathlib import Path
from typing import Annotated

import structlog
import typer

from gateways.cli.banner import banner
from gateways.cli.garbage import collect_each_day, collect_rarely
from gateways.cli.loading import load_settings
from gateways.cli.logs import configure_logs
from gateways.cli.options import Config, FixPort, HttpPort, RulebookName
from gateways.cli.server import on_signal, run_loop, running
from gateways.cli.settings import Settings
from gateways.errors import StoppedError
from gateways.feed.profiles import PROFILES

log = structlog.get_logger()


def serve(
    config: Config = None,
    data_dir: Annotated[
        Path | None, typer.Option(metavar="DIR", help="Default: pillarsim-data.")
    ] = None,
    fix_port: FixPort = None,
    http_port: HttpPort = None,
    rulebook: RulebookName = None,
    profile: Annotated[
        str | None, typer.Option(metavar="NAME", help=f"The market: {', '.join(PROFILES)}.")
    ] = None,
    traders: Annotated[
        bool | None,
        typer.Option("--traders/--no-traders", help="Default: on with the synthetic feed."),
    ] = None,
    new_day: Annotated[
        bool, typer.Option("--new-day", help="Start a new trading day instead of resuming.")
    ] = False,
) -> None:
    """Run the exchange."""
    flags = {"data_dir": data_dir, "fix.port": fix_port, "http.port": http_port}
    market = {"rulebook": rulebook, "feed.profile": profile, "feed.traders": traders}
    settings = load_settings(config, {**flags, **market})
    configure_logs()
    run_loop(_serve(settings, new_day))


async def _serve(settings: Settings, new_day: bool) -> None:
    stop = asyncio.Event()
    on_signal(stop.set)
    collect_rarely()
    async with running(settings, new_day) as server:
        collect_each_day(server.venue)
        failure = server.venue.failure
        failure.add_done_callback(lambda _: stop.set())
        print(banner(server, "running", settings.sessions), flush=True)
        await stop.wait()
    if failure.done():
        raise StoppedError(str(failure.result()))
    log.info("stopped")
