"""A FIX session: the sequence numbers and messages that outlive any one connection."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec import Struct

from gateways.fix.dialect import load_dialect
from gateways.fix.framing import frame
from gateways.fix.settings import SessionSettings
from gateways.fix.timestamps import format_time

if TYPE_CHECKING:
    from gateways.fix.link import Link

RECEIVED = -1
SENT_AGAIN = 0

Traffic = list[tuple[int, bytes]]
"""Messages in order, each with the number that it was first sent under, or one of the above."""


class Numbers(Struct, array_like=True):
    next_in: int = 1
    next_out: int = 1
    resets: int = 0
    """Tells the messages of today's latest numbering from those of earlier ones."""


class Session:
    def __init__(
        self, settings: SessionSettings, mic: str, on_change: Callable[[Session], None]
    ) -> None:
        self.settings = settings
        self.comp_id = settings.comp_id
        self.exchange_comp_id = settings.exchange_comp_id or mic
        self.dialect = load_dialect(settings.dialect)
        self.numbers = Numbers()
        self.unsaved: Traffic = []
        self.link: Link | None = None
        self._on_change = on_change

    def send(self, msg_type: str, fields: str, now: int) -> None:
        """Number a message. With nobody logged on, it waits in the store for a resend."""
        number = self.numbers.next_out
        self.numbers.next_out += 1
        message = self.encode(msg_type, number, fields, now)
        self.record(number, message)
        if self.link is not None:
            self.link.write(message, now)

    def encode(self, msg_type: str, number: int, fields: str, now: int) -> bytes:
        """`fields` are any further header fields, and then the body."""
        return frame(
            self.dialect.begin_string,
            f"35={msg_type}\x0134={number}\x0149={self.exchange_comp_id}\x01"
            f"52={format_time(now)}\x0156={self.comp_id}\x01{fields}",
        )

    def record(self, number: int, message: bytes) -> None:
        if not self.unsaved:
            self._on_change(self)
        self.unsaved.append((number, message))

    def reset(self) -> None:
        self.numbers = Numbers(resets=self.numbers.resets + 1)
        self.unsaved = [(min(number, SENT_AGAIN), message) for number, message in self.unsaved]
        self._on_change(self)
