"""What waits to be written to one connection."""

from collections import deque

from gateways.fix.resend import History, Resend

_RESEND_WEIGHT = 1024


class Outbox:
    """Messages and resends, in order: what follows a resend waits until it is complete."""

    def __init__(self) -> None:
        self._items: deque[bytes | Resend] = deque()
        self.size = 0

    def add(self, item: bytes | Resend) -> None:
        self._items.append(item)
        self.size += len(item) if isinstance(item, bytes) else _RESEND_WEIGHT

    def take(self, history: History | None, now: int) -> bytes:
        """All that can go now, with one piece of a resend unless there is no `history`."""
        items = self._items
        taken: list[bytes] = []
        while items:
            item = items[0]
            if isinstance(item, bytes):
                taken.append(item)
                self.size -= len(item)
            else:
                if history is None:
                    break
                taken += item.piece(history, now)
                history = None
                if not item.done:
                    break
                self.size -= _RESEND_WEIGHT
            items.popleft()
        return b"".join(taken)


class DelayLine:
    """Bytes that an injected fault holds back. Later ones never overtake earlier ones."""

    def __init__(self) -> None:
        self._items: deque[tuple[int, bytes]] = deque()
        self.size = 0

    def add(self, data: bytes, due: int) -> None:
        self._items.append((due, data))
        self.size += len(data)

    def take(self, now: int) -> bytes:
        taken = []
        while self._items and self._items[0][0] <= now:
            taken.append(self._items.popleft()[1])
            self.size -= len(taken[-1])
        return b"".join(taken)
