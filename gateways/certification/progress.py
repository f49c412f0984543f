"""Where a certification stands, for the terminal and for the control API."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fastapi import APIRouter

from gateways.certification.results import Instruction, Report

LONGEST_POLL = 10
LAST_POLL = 5


class Progress:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.instruction = Instruction(action="none", text="The certification is starting.")
        self.finished = False
        self.watchers: list[Callable[[], None]] = []
        self._changed = asyncio.Event()
        self._polled = False
        self._verdict_read = asyncio.Event()

    def instruct(self, check: str, instruction: Instruction) -> None:
        instruction.number, instruction.check = self.instruction.number + 1, check
        self.instruction = instruction
        self.announce()

    def announce(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
        for watch in self.watchers:
            watch()

    async def finish(self) -> None:
        """A harness that has been polling gets time to read the verdict."""
        self.finished = True
        self.announce()
        with suppress(TimeoutError):
            await asyncio.wait_for(self._verdict_read.wait(), LAST_POLL if self._polled else 0)

    def routes(self) -> APIRouter:
        router = APIRouter()

        @router.get("/api/certification")
        async def certification(after: int | None = None) -> dict[str, Any]:
            self._polled = True
            with suppress(TimeoutError):
                async with asyncio.timeout(LONGEST_POLL):
                    while self.instruction.number == after and not self.finished:
                        await self._changed.wait()
            if self.finished:
                self._verdict_read.set()
            return {
                "finished": self.finished,
                "certified": self.finished and self.report.certified,
                "instruction": self.instruction.model_dump(mode="json"),
                "checks": [c.model_dump(exclude={"transcript"}) for c in self.report.checks],
            }

        return router
