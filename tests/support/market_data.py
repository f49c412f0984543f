"""What a market data client does: ask, read, and keep a book."""

import json
from contextlib import contextmanager
from decimal import Decimal

from websockets.sync.client import connect

from tests.support.wire import edited


def request(changes="", types="01", symbols=("IBM",)):
    """The body of a V: unless changed, the whole book and then increments."""
    return (
        edited("262=R|263=1|264=0|265=1", changes)
        + f"267={len(types)}|{''.join(f'269={each}|' for each in types)}"
        + f"146={len(symbols)}|{''.join(f'55={each}|' for each in symbols)}"
    )


def drain(wire):
    """Every message that the exchange has to send so far."""
    wire.send("1", "112=DRAINED")
    messages = []
    while (message := wire.receive()).get(112) != "DRAINED":
        messages.append(message)
    return messages


def shown(message, *tags):
    """The entries of a W or an X, as their values for some tags."""
    return [" ".join(entry[tag] for tag in tags if tag in entry) for entry in message[268]]


class FixBook:
    """Applies W and X as the specification says, and insists that each action makes sense."""

    def __init__(self):
        self.levels = {}

    def apply(self, message):
        if message[35] == "W":
            self.levels = {}
        for entry in message[268]:
            if entry[269] == "2":
                continue
            key, action = (entry[269], entry[270]), entry.get(279, "0")
            assert (key in self.levels) == (action != "0"), entry
            if action == "2":
                del self.levels[key]
            else:
                assert 0 < int(entry[271]) != self.levels.get(key), entry
                self.levels[key] = int(entry[271])
        return self

    def side(self, entry_type):
        levels = [(price, size) for (its, price), size in self.levels.items() if its == entry_type]
        return best_first(levels, is_bid=entry_type == "0")


def best_first(levels, is_bid):
    return sorted(levels, key=lambda level: Decimal(level[0]), reverse=is_bid)


class Socket:
    def __init__(self, connection):
        self.connection = connection

    def send(self, kind="subscribe", name="R", **fields):
        self.connection.send(json.dumps({"type": kind, "id": name, **fields}))

    def receive(self):
        return json.loads(self.connection.recv(timeout=10))

    def subscribe(self, channel, name="R", **fields):
        """To IBM. Returns the first answer."""
        self.send("subscribe", name, **{"channel": channel, "symbols": ["IBM"], **fields})
        return self.receive()

    def drain(self):
        self.send("snapshot", "DRAINED", channel="status", symbols=["IBM"])
        messages = []
        while (message := self.receive())["id"] != "DRAINED":
            messages.append(message)
        return messages


@contextmanager
def web_socket(port, **options):
    with connect(f"ws://127.0.0.1:{port}/api/market-data", proxy=None, **options) as connection:
        yield Socket(connection)
