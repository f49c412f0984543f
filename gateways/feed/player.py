"""Hands ticks over at the pace that their times give."""

import asyncio
from collections.abc import Callable, Iterable
from time import monotonic

from exchange.commands import AwayQuote
from gateways.feed.ticks import SECOND, Tick
from gateways.textfiles import UnreadableFileError

MAX_BATCH = 200


async def play(
    ticks: Iterable[Tick], speed: float, publish: Callable[[list[AwayQuote]], None]
) -> None:
    """Publish the first tick at once and each other when it is due. Speed 0 never waits.

    Every tick is timed from the first, so a late wake-up does not delay the ones after it.
    """
    batch: list[AwayQuote] = []
    first_time: int | None = None
    started = elapsed = 0.0
    try:
        for tick in ticks:
            if first_time is None:
                first_time, started = tick.time, monotonic()
            due = (tick.time - first_time) / SECOND / speed if speed else 0.0
            if due > elapsed or len(batch) == MAX_BATCH:
                publish(batch)
                batch = []
                await asyncio.sleep(max(0.0, started + due - monotonic()))
                # A timer may fire a little early, which must not split ticks of one time.
                elapsed = max(due, monotonic() - started)
            batch.append(tick.quote)
    except UnreadableFileError:
        # The rows before a bad one are good.
        if batch:
            publish(batch)
        raise
    if batch:
        publish(batch)
