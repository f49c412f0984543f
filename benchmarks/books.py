"""Books of resting orders, built over FIX, behind an away quote of 100.00 x 100.10."""

from collections.abc import Callable, Sequence
from random import Random

from benchmarks import load
from benchmarks.client import Client
from benchmarks.flow import KINDS
from benchmarks.wire import Request, WrongReplyError

BID, ASK = "100.00", "100.10"

_KINDS = (*("limit",) * 4, "non-routable", "alo", "hidden", "reserve", "mpl", "primary peg")
_BATCH = 20_000
"""Few enough that the last one's SendingTime is still fresh when it is read."""


def resting_orders(client: Client, count: int, symbols: Sequence[str]) -> list[Request]:
    """At 200 prices a side, none of which the away quote reaches."""
    random, orders = Random(client.next_out), []
    for number in range(client.next_out, client.next_out + count):
        behind, quantity = random.randrange(200), random.randint(2, 10) * 100
        side, price = random.choice((("1", 9990 - behind), ("2", 10_020 + behind)))
        symbol, kind = random.choice(symbols), KINDS[random.choice(_KINDS)].instructions
        orders.append(Request("D", f"ORD-{number:012}", symbol, side, quantity, price, kind))
    return orders


def send_in_batches(client: Client, count: int, make: Callable[[int], Sequence[Request]]) -> None:
    for done in range(0, count, _BATCH):
        load.send_and_check(client, make(min(_BATCH, count - done)))


def rest(client: Client, count: int, symbols: Sequence[str]) -> None:
    wanted = len(client.ledger.open) + count
    send_in_batches(client, count, lambda size: resting_orders(client, size, symbols))
    require_open(client, wanted)


def require_open(client: Client, count: int) -> None:
    ledger = client.ledger
    if len(ledger.open) != count:
        raise WrongReplyError(f"{len(ledger.open)} orders rest, not {count}: {dict(ledger.counts)}")
