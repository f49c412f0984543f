"""Trades for a long time through kills and dropped connections, and checks every recovery."""

import argparse
import select
import signal
import sys
import time
from collections import Counter
from collections.abc import Sequence
from contextlib import ExitStack
from pathlib import Path
from random import Random
from statistics import median

from benchmarks import audit, servers
from benchmarks.arguments import add_interpreter, positive
from benchmarks.flow import Flow, Touch
from benchmarks.trader import Trader
from benchmarks.wire import WrongReplyError

CALM = 0.4
"""The last part of the run, which has no kill, so that one process's memory can be watched."""

_SESSIONS = {f"{d.upper()}{n}": d for d in ("fix42", "fix44", "pillar") for n in "AB"}
_SETTINGS = "".join(servers.session_settings(*session) for session in _SESSIONS.items())
_BURSTS = (1, 1, 2, 5, 20)


class Soak:
    def __init__(self, python: str, folder: Path, seed: int, rate: int) -> None:
        self.kills = self.drops = self.audits = 0
        self.running = ExitStack()
        self._python, self._folder, self._rate = python, folder, rate
        # The load has its own, so that a slow machine meets the same disturbances in order.
        self._fate, self._load = Random(f"{seed} fate"), Random(f"{seed} load")
        self._touches: dict[str, Touch] = {}
        self.traders = []
        for comp_id, dialect in _SESSIONS.items():
            random = Random(f"{seed} {comp_id}")
            self.traders.append(Trader(comp_id, dialect, Flow(random, self._touches), random))

    def _start(self) -> None:
        exchange = servers.exchange(self._python, _SETTINGS, self._folder)
        self._exchange = self.running.enter_context(exchange)

    def run(self, seconds: float) -> list[int]:
        """Returns the exchange's resident bytes at even steps through the calm."""
        # In proportion, so that a long run does not reach Pillar's limit on logons.
        spell = max(0.2, seconds / 200)
        self._start()
        self._touches.update(audit.touches(self._exchange.call))
        self.recover()
        calm_from = time.monotonic() + seconds * (1 - CALM)
        while not self.kills or time.monotonic() < calm_from:
            self._trade(spell * self._fate.uniform(0.2, 0.8))
            if not self.kills or self._fate.random() < 0.3:
                self._kill()
            else:
                self._drop(spell)
            self.recover()
        sizes: list[int] = []
        end = time.monotonic() + seconds * CALM
        while len(sizes) < 4 or time.monotonic() < end:
            self._trade(spell / 2)
            self._drop(spell)
            self.recover()
            sizes.append(servers.resident_bytes(self._exchange.pid))
        return sizes

    def _trade(self, seconds: float) -> None:
        connected = [trader for trader in self.traders if trader.is_connected]
        due = looked = time.monotonic()
        end = due + seconds
        while (now := time.monotonic()) < end:
            if now >= due:
                burst = self._load.choice(_BURSTS)
                self._load.choice(connected).trade(burst)
                due += burst / self._rate
            if now > looked + 1:
                self._touches.update(audit.touches(self._exchange.call))
                looked = now
            for trader in select.select(connected, [], [], max(0, min(due, end) - now))[0]:
                trader.listen()

    def _kill(self) -> None:
        for trader in self.traders:
            trader.trade(50)
        time.sleep(self._fate.random() / 50)
        self._exchange.kill()
        for trader in self.traders:
            trader.hear_last_words()
            trader.drop()
        self.running.close()
        self._start()
        self.kills += 1

    def _drop(self, spell: float) -> None:
        """The others trade with its orders while it is away."""
        trader = self._fate.choice(self.traders)
        trader.trade(50)
        trader.drop()
        self._trade(spell * self._fate.uniform(0.2, 0.8))
        deadline = time.monotonic() + 10
        while self._exchange.session(trader.comp_id)["logged_on"]:
            if time.monotonic() > deadline:
                raise WrongReplyError(f"{trader.comp_id} has dropped, and is still logged on")
            time.sleep(0.01)
        self.drops += 1

    def recover(self) -> None:
        """Logs on whoever is away, and compares the clients with the venue in a still market."""
        call = self._exchange.call
        for trader in self.traders:
            if not trader.is_connected:
                trader.log_on(self._exchange)
        call("PATCH", "/api/feed", paused=True)
        # Twice, since one trader's last requests can fill the orders of one who has caught up.
        for trader in self.traders * 2:
            trader.catch_up()
        ledgers = {trader.comp_id: trader.ledger for trader in self.traders}
        audit.require_same_positions(call, ledgers)
        audit.require_same_orders(call, ledgers, self._touches)
        self._touches.update(audit.touches(call))
        call("PATCH", "/api/feed", paused=False)
        self.audits += 1

    def summary(self) -> str:
        counts = sum((trader.ledger.counts for trader in self.traders), Counter[str]())
        outcomes = ", ".join(f"{count:,} {name}" for name, count in sorted(counts.items()))
        return (
            f"{sum(trader.sent for trader in self.traders):,} requests: {outcomes}.\n"
            f"{self.kills} kills and {self.drops} dropped connections, after which the exchange "
            f"resent {sum(trader.inbox.resent for trader in self.traders):,} reports "
            f"and clients {sum(trader.sent_again for trader in self.traders):,} requests.\n"
            f"Positions and open orders matched all {self.audits} times."
        )


def quarters(sizes: Sequence[int]) -> list[float]:
    """The median megabytes in each quarter of the calm."""
    count = len(sizes)
    return [median(sizes[count * n // 4 : count * (n + 1) // 4]) / 1e6 for n in range(4)]


def levels_off(sizes: Sequence[int], megabytes: float) -> bool:
    """The first quarter is left out: a new process is still filling its caches then."""
    _, second, _, last = quarters(sizes)
    return last - second <= megabytes


def main() -> None:
    parser = argparse.ArgumentParser(prog="scripts/soak", description=__doc__)
    parser.add_argument("--minutes", type=float, default=20, help="default: 20")
    parser.add_argument("--seed", type=int, default=1, help="default: 1")
    parser.add_argument("--rate", type=positive, default=500, help="requests a second (500)")
    parser.add_argument("--growth", type=float, default=8, help="MB that memory may grow (8)")
    add_interpreter(parser)
    given = parser.parse_args()
    # So that the exchange is stopped and its folder deleted.
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with servers.scratch() as folder:
        soak = Soak(given.python, folder, given.seed, given.rate)
        with soak.running:
            try:
                sizes = soak.run(given.minutes * 60)
            except (WrongReplyError, OSError) as error:
                log = (folder / servers.LOG).read_text().splitlines()[-10:]
                when = f"after {soak.kills} kills and {soak.drops} dropped connections"
                sys.exit("\n".join([*log, f"FAILED {when}: {error}"]))
    print(soak.summary())
    shown = ", ".join(f"{size:.1f}" for size in quarters(sizes))
    print(f"Resident MB in each quarter of the stretch with no kill: {shown}.")
    if not levels_off(sizes, given.growth):
        sys.exit(f"FAILED: memory grew by more than {given.growth:g} MB after the second quarter")


if __name__ == "__main__":
    main()
