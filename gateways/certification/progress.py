"""Where a certification stands, for the terminal and for the control API."""

import asyncio
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from fastapi import APIRouter

from gateways.certification.results import Instruction, Report

LONGEST_POLL = 10


class Progress:
    def __init__(self, report: Report) -> None:
        self.report = report
        self.instruction = Instruction(action="none", text="The certification is starting.")
        self.finished = False
        self.watchers: list[Callable[[], None]] = []
        self._changed = asyncio.Event()

    def instruct(self, check: str, instruction: Instruction) -> None:
        instruction.number, instruction.check = self.instruction.number + 1, check
        self.instruction = instruction
        self.announce()

    def announce(self) -> None:
        self._changed.set()
        self._changed = asyncio.Event()
        for watch in self.watchers:
            watch()

    def routes(self) -> APIRouter:
        router = APIRouter()

        @router.get("/api/certification")
        async def certification(after: int | None = None) -> dict[str, Any]:
            with suppress(TimeoutError):
                async with asyncio.timeout(LONGEST_POLL):
                    while self.instruction.number == after and not self.finished:
                        await self._changed.wait()
            return {
                "finished": self.finished,
                "certified": self.finished and self.report.certified,
                "instruction": self.instruction.model_dump(mode="json"),
                "checks": [c.model_dump(exclude={"transcript"}) for c in self.report.checks],
            }

        return router
