import asyncio
from itertools import repeat
from pathlib import Path
from types import SimpleNamespace

import pytest

from exchange.commands import AwayQuote
from gateways.feed import player
from gateways.feed.player import MAX_BATCH, play
from gateways.feed.ticks import SECOND, Tick
from gateways.textfiles import UnreadableFileError


class Stage:
    """A clock that only sleeping moves, and a record of what was published when."""

    def __init__(self):
        self.now = 0.0
        self.oversleep = 0.0
        self.published = []

    async def sleep(self, seconds):
        self.now += seconds + self.oversleep

    def publish(self, quotes):
        self.published.append((self.now, [quote.bid_size for quote in quotes]))


@pytest.fixture
def stage(monkeypatch):
    stage = Stage()
    monkeypatch.setattr(player, "monotonic", lambda: 1000 + stage.now)
    monkeypatch.setattr(player, "asyncio", SimpleNamespace(sleep=stage.sleep))
    return stage


def ticks(*seconds):
    """Ticks at these times, numbered from 1 in their bid size."""
    return [
        Tick(time * SECOND, AwayQuote("IBM", "ARCA", 10_000_000, number, None, 0))
        for number, time in enumerate(seconds, 1)
    ]


@pytest.mark.parametrize(
    ("times", "speed", "published"),
    [
        ((), 1, []),
        ((50, 50, 52, 56, 56), 1, [(0, [1, 2]), (2, [3]), (6, [4, 5])]),
        ((50, 52, 56), 4, [(0, [1]), (0.5, [2]), (1.5, [3])]),
        ((50, 52, 56), 0, [(0, [1, 2, 3])]),
        ((50, 60, 55, 61), 1, [(0, [1]), (10, [2, 3]), (11, [4])]),
    ],
    ids=["empty", "real time", "faster", "flat out", "backwards"],
)
async def test_pace(stage, times, speed, published):
    await play(ticks(*times), speed, stage.publish)
    assert stage.published == published


@pytest.mark.parametrize(
    ("oversleep", "published"),
    [
        (0.25, [(0, [1]), (1.25, [2, 3]), (2.25, [4]), (3.25, [5])]),
        (-0.25, [(0, [1]), (0.75, [2, 3]), (1.75, [4]), (2.75, [5])]),
        (1.5, [(0, [1]), (2.5, [2, 3, 4]), (4.5, [5])]),
    ],
)
async def test_a_timers_error_does_not_add_up(stage, oversleep, published):
    stage.oversleep = oversleep
    await play(ticks(0, 1, 1, 2, 3), 1, stage.publish)
    assert stage.published == published


async def test_rows_before_a_bad_one_are_published(stage):
    def rows():
        yield from ticks(0, 0)
        raise UnreadableFileError(Path("quotes.csv"), "bad row", 3)

    with pytest.raises(UnreadableFileError, match="line 3"):
        await play(rows(), 1, stage.publish)
    assert stage.published == [(0, [1, 2])]


async def test_an_endless_source_leaves_the_loop_a_turn_after_each_batch():
    batches = []
    task = asyncio.create_task(play(repeat(*ticks(0)), 0, batches.append))
    for turn in (1, 2, 3):
        await asyncio.sleep(0)
        assert [len(batch) for batch in batches] == [MAX_BATCH] * turn
    task.cancel()
    with pytest.raises(asyncio.CancelledError):
        await task
