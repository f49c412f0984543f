"""A FIX session: the sequence numbers and messages that outlive any one connection."""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

from msgspec import Struct

from exchange.orders import SelfTrade
from gateways.fix.dialect import load_dialect
from gateways.fix.framing import frame
from gateways.fix.pillar.protections import LockOut
from gateways.fix.settings import SessionSettings
from gateways.fix.timestamps import format_time

if TYPE_CHECKING:
    from gateways.fix.link import Link

RECEIVED = -1
SENT_AGAIN = 0

Traffic = list[tuple[int, bytes]]
"""Messages in order, each with the number that it was first sent under, or one of the above."""


class Options(Struct, frozen=True, array_like=True):
    """The settings that a Pillar Logon may override."""

    cancel_on_disconnect: int
    priority_update_acks: bool
    self_trade: SelfTrade | None


class SessionState(Struct, array_like=True):
    next_in: int = 1
    next_out: int = 1
    resets: int = 0
    """Tells the messages of today's latest numbering from those of earlier ones."""
    options: Options | None = None
    """A Logon's overrides. They last for the day, or until a restart."""


class Session:
    def __init__(
        self,
        settings: SessionSettings,
        mic: str,
        on_change: Callable[[Session], None],
        on_disconnect: Callable[[Session], None],
    ) -> None:
        self.settings = settings
        self.comp_id = settings.comp_id
        self.exchange_comp_id = settings.exchange_comp_id or mic
        self.dialect = load_dialect(settings.dialect)
        self.is_pillar = settings.dialect == "pillar"
        self.state = SessionState()
        self.lock_out = LockOut()
        self.is_throttled = False
        """Whether the message now being handled was held up by the throttle."""
        self.on_disconnect = on_disconnect
        self._defaults = Options(
            settings.cancel_on_disconnect,
            settings.priority_update_acks,
            settings.self_trade_prevention,
        )
        self.unsaved: Traffic = []
        self.link: Link | None = None
        self._on_change = on_change

    @property
    def options(self) -> Options:
        return self.state.options or self._defaults

    def forget_overrides(self) -> None:
        if self.state.options is not None:
            self.state.options = None
            self._on_change(self)

    def send(self, msg_type: str, fields: str, now: int) -> None:
        """Number a message. With nobody logged on, it waits in the store for a resend."""
        number = self.state.next_out
        self.state.next_out += 1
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
        self.state = SessionState(resets=self.state.resets + 1, options=self.state.options)
        self.unsaved = [(min(number, SENT_AGAIN), message) for number, message in self.unsaved]
        self._on_change(self)
