"""One FIX session of the load generator: it builds before the clock starts, and checks after."""

import socket
from collections.abc import Sequence

from benchmarks import wire
from benchmarks.ledger import Ledger
from benchmarks.wire import Request, WrongReplyError, require

PATIENCE = 60
"""Seconds of silence after which a reply counts as missing."""

BARRIER = b"\x01112=BARRIER\x01"


class Client:
    def __init__(self, port: int, comp_id: str, dialect: str = "fix42") -> None:
        self.comp_id, self.dialect = comp_id, dialect
        self.next_out = self.next_in = 1
        self.ledger = Ledger()
        self.unchecked: list[bytes] = []
        self._begin = wire.begin_string(dialect)
        self._partial = b""
        self.socket = socket.create_connection(("127.0.0.1", port), timeout=PATIENCE)
        self.socket.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)

    def close(self) -> None:
        self.socket.close()

    def log_on(self, heartbeat: int = 60) -> wire.Fields:
        credentials = f"553={self.comp_id}|554={wire.PASSWORD}|" * (self.dialect == "pillar")
        self.socket.sendall(self.message("A", f"98=0|108={heartbeat}|{credentials}"))
        while not (data := self.receive()):
            pass
        answer = next(wire.parsed(data))
        require(answer["35"] == "A", "not a Logon", answer)
        return answer

    def message(self, kind: str, fields: str, now: str = "") -> bytes:
        header = f"35={kind}|34={self.next_out}|49={self.comp_id}|52={now or wire.timestamp()}|"
        self.next_out += 1
        return wire.framed(self._begin, f"{header}56={wire.EXCHANGE}|{fields}")

    def build(self, requests: Sequence[Request]) -> list[bytes]:
        now = wire.timestamp()
        self.ledger.expect(requests)
        return [
            self.message(request.type, wire.request_fields(request, self.dialect, now), now)
            for request in requests
        ]

    def barrier(self) -> bytes:
        """A TestRequest, whose Heartbeat comes after all that earlier messages caused."""
        return self.message("1", "112=BARRIER|")

    def receive(self) -> bytes:
        """One read's whole messages, which are also kept for `check`."""
        try:
            data = self.socket.recv(1 << 18)
        except (TimeoutError, ConnectionError) as error:
            raise self.failure(str(error)) from None
        if not data:
            raise self.failure("the connection closed")
        data = self._partial + data
        length = wire.whole_length(data)
        whole, self._partial = data[:length], data[length:]
        self.unchecked.append(whole)
        return whole

    def failure(self, cause: str) -> WrongReplyError:
        last = b"".join(self.unchecked[-3:])[-400:].replace(b"\x01", b"|")
        return WrongReplyError(f"{self.comp_id} waited for a reply: {cause}, after {last!r}")

    def catch_up(self) -> None:
        self.socket.sendall(self.barrier())
        while BARRIER not in self.receive():
            pass

    def take(self) -> list[wire.Fields]:
        """All that has come since last time, if it is well formed and addressed to this session."""
        data, self.unchecked = b"".join(self.unchecked), []
        messages, wanted = list(wire.parsed(data)), (self._begin, wire.EXCHANGE, self.comp_id)
        for message in messages:
            header = (message["8"], message.get("49"), message.get("56"))
            require(header == wanted and "34" in message, "a wrong header", message)
        return messages

    def check(self) -> None:
        """All that has come is in order, and answers all that was built."""
        for message in self.take():
            require(message["34"] == str(self.next_in), "a number out of turn", message)
            self.next_in += 1
            if message["35"] not in ("A", "0", "1"):
                self.ledger.read(message)
        self.ledger.require_all_answered()
