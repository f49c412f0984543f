"""One trading day in SQLite."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeVar

import msgspec

from exchange.snapshots import OrderState
from gateways.errors import UserError
from gateways.fix.chains import BACKGROUND, Name, Ticket
from gateways.fix.session import Session, Traffic, forget_numbers
from gateways.journal.pruning import Pruner
from gateways.journal.records import FORMAT_VERSION, Snapshot, Step, Trade, pack, unpack

T = TypeVar("T")

STORE_ERRORS = (sqlite3.Error, msgspec.DecodeError)

_RECENT_TRADES = 10_000
_RECENT_TRAFFIC = 2_000

_APPLICATION_ID = 0x50534D31
_SCHEMA = f"""
PRAGMA application_id = {_APPLICATION_ID};
PRAGMA user_version = {FORMAT_VERSION};

-- The latest state of the day, of each book and of each session. Recovery reads this table and
-- the open orders, so it takes no longer for the orders that have finished.
CREATE TABLE state (name TEXT PRIMARY KEY, value BLOB NOT NULL) WITHOUT ROWID;
CREATE TABLE orders (
    id INTEGER PRIMARY KEY, is_background INTEGER NOT NULL, expendable INTEGER,
    ticket BLOB NOT NULL, open BLOB
);
CREATE INDEX clients_orders ON orders (id) WHERE NOT is_background;
CREATE INDEX open_orders ON orders (id) WHERE open IS NOT NULL;
CREATE TABLE names (
    session TEXT, cl_ord_id TEXT, scope TEXT, order_id INTEGER NOT NULL,
    PRIMARY KEY (session, cl_ord_id, scope)
) WITHOUT ROWID;

-- Every command with its events, a row a commit, keyed by the number of its first command.
CREATE TABLE batches (
    id INTEGER PRIMARY KEY, time INTEGER NOT NULL, expendable BLOB, steps BLOB NOT NULL
);
-- The batches with events of an order (by its id) or of a midpoint group (by its symbol).
CREATE TABLE history (subject, batch INTEGER, PRIMARY KEY (subject, batch)) WITHOUT ROWID;
CREATE TABLE trades (
    id INTEGER PRIMARY KEY, symbol TEXT NOT NULL, expendable INTEGER, trade BLOB NOT NULL
);

-- What no client had a part in is `expendable`: see pruning.py. For an order or a trade that
-- column holds the number of a command, and for a batch its subjects.
CREATE INDEX expendable_orders ON orders (expendable) WHERE expendable IS NOT NULL;
CREATE INDEX expendable_trades ON trades (expendable) WHERE expendable IS NOT NULL;
CREATE TABLE snapshots (id INTEGER PRIMARY KEY, snapshot BLOB NOT NULL);

CREATE TABLE traffic (
    id INTEGER PRIMARY KEY, session TEXT NOT NULL, resets INTEGER NOT NULL,
    last_sent INTEGER NOT NULL, time INTEGER NOT NULL, messages BLOB NOT NULL
);
CREATE INDEX resends ON traffic (session, resets, last_sent) WHERE last_sent > 0;
"""


@dataclass(slots=True)
class Commit:
    """All that changed in one turn."""

    time: int
    first_number: int = 0
    steps: list[Step] = field(default_factory=list)
    state: dict[str, object] = field(default_factory=dict)
    """By name. None deletes."""
    orders: list[tuple[Ticket, OrderState | None]] = field(default_factory=list)
    names: dict[Name, int] = field(default_factory=dict)
    subjects: set[int | str] = field(default_factory=set)
    expendable: bool = False
    snapshot: Snapshot | None = None
    trades: list[Trade] = field(default_factory=list)
    """New ones, and those that are now busted."""
    rewinds: list[tuple[str, int, int]] = field(default_factory=list)
    """Each a session, its count of resets, and the last sent number that still counts."""
    traffic: list[tuple[Session, Traffic]] = field(default_factory=list)


def create(path: Path) -> None:
    """Make an empty day. It gets its name only once it is whole."""
    draft = path.with_suffix(".new")
    draft.unlink(missing_ok=True)
    with closing(sqlite3.connect(draft)) as db:
        db.executescript(f"PRAGMA journal_mode = MEMORY; {_SCHEMA} PRAGMA journal_mode = WAL;")
    draft.replace(path)


class Store:
    def __init__(self, path: Path, *, read_only: bool = False, fsync: bool = False) -> None:
        self.path = path
        uri = f"{path.resolve().as_uri()}?mode={'ro' if read_only else 'rw'}"
        self._db = sqlite3.connect(uri, uri=True, isolation_level=None)
        try:
            self._check_format()
            self._db.execute(f"PRAGMA synchronous = {'FULL' if fsync else 'NORMAL'}")
            self._db.execute(f"PRAGMA fullfsync = {fsync:d}")
            if read_only:  # One view of the day, whatever a server adds or prunes meanwhile.
                self._db.execute("BEGIN")
            self._pruner = Pruner(self._db)
        except BaseException:
            self._db.close()
            raise

    def _check_format(self) -> None:
        if self._db.execute("PRAGMA application_id").fetchone()[0] != _APPLICATION_ID:
            raise sqlite3.DatabaseError("it is not a pillarsim store")
        version = self._db.execute("PRAGMA user_version").fetchone()[0]
        if version > FORMAT_VERSION:
            raise UserError(
                f"{self.path} is from a newer release (format {version}; this one reads up to "
                f"{FORMAT_VERSION}): upgrade pillarsim, or use another data folder"
            )

    def close(self) -> None:
        self._db.close()

    def commit(self, commit: Commit) -> None:
        db = self._db
        db.execute("BEGIN IMMEDIATE")
        with db:
            for name, value in commit.state.items():
                if value is None:
                    db.execute("DELETE FROM state WHERE name = ?", (name,))
                else:
                    db.execute("REPLACE INTO state VALUES (?, ?)", (name, pack(value)))
            batch = commit.first_number
            if commit.steps:
                expendable = pack(commit.subjects) if commit.expendable else None
                db.execute(
                    "INSERT INTO batches VALUES (?, ?, ?, ?)",
                    (batch, commit.time, expendable, pack(commit.steps)),
                )
                db.executemany(
                    "INSERT INTO history VALUES (?, ?)", [(s, batch) for s in commit.subjects]
                )
            db.executemany(
                "REPLACE INTO orders VALUES (?, ?, ?, ?, ?)",
                [
                    (
                        t.order_id,
                        t.session == BACKGROUND,
                        batch if t.expendable and not state else None,
                        pack(t),
                        state and pack(state),
                    )
                    for t, state in commit.orders
                ],
            )
            db.executemany(
                "REPLACE INTO names VALUES (?, ?, ?, ?)",
                [(*name, order_id) for name, order_id in commit.names.items()],
            )
            for rewind in commit.rewinds:
                self._rewind(*rewind)
            db.executemany(
                "REPLACE INTO trades VALUES (?, ?, ?, ?)",
                [
                    (t.id, t.symbol, batch if t.is_expendable else None, pack(t))
                    for t in commit.trades
                ],
            )
            db.executemany(
                "INSERT INTO traffic VALUES (NULL, ?, ?, ?, ?, ?)",
                [
                    (s.comp_id, s.state.resets, max(traffic)[0], commit.time, pack(traffic))
                    for s, traffic in commit.traffic
                ],
            )
            if commit.snapshot is not None:
                self._pruner.keep(commit.snapshot)
            self._pruner.prune(len(commit.steps))

    @property
    def size(self) -> int:
        """The file's bytes, once its log is written into it."""
        query = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
        return int(self._db.execute(query).fetchone()[0])

    @property
    def horizon(self) -> int:
        """Before the command of this number, expendable history may be gone."""
        return self._pruner.horizon

    def snapshot(self) -> Snapshot | None:
        """The venue at the horizon, if there is one."""
        query = "SELECT snapshot FROM snapshots WHERE id = ?"
        row = self._db.execute(query, (self.horizon,)).fetchone()
        return None if row is None else unpack(row[0], Snapshot)

    def _rewind(self, comp_id: str, resets: int, last: int) -> None:
        query = (
            "SELECT id, messages FROM traffic WHERE session = ? AND resets = ? AND last_sent > ?"
        )
        for row, messages in self._db.execute(query, (comp_id, resets, last)).fetchall():
            traffic = forget_numbers(unpack(messages, Traffic), above=last)
            self._db.execute(
                "UPDATE traffic SET last_sent = ?, messages = ? WHERE id = ?",
                (max(traffic)[0], pack(traffic), row),
            )

    def state(self, name: str, kind: type[T]) -> T | None:
        row = self._db.execute("SELECT value FROM state WHERE name = ?", (name,)).fetchone()
        return None if row is None else unpack(row[0], kind)

    def states(self, prefix: str, kind: type[T]) -> list[T]:
        rows = self._db.execute("SELECT value FROM state WHERE name GLOB ?", (f"{prefix}*",))
        return [unpack(value, kind) for (value,) in rows]

    def open_orders(self) -> Iterator[tuple[Ticket, OrderState]]:
        query = "SELECT ticket, open FROM orders INDEXED BY open_orders WHERE open IS NOT NULL"
        for ticket, state in self._db.execute(f"{query} ORDER BY id"):
            yield unpack(ticket, Ticket), unpack(state, OrderState)

    def ticket(self, order_id: int) -> Ticket | None:
        row = self._db.execute("SELECT ticket FROM orders WHERE id = ?", (order_id,)).fetchone()
        return None if row is None else unpack(row[0], Ticket)

    def latest_orders(self, limit: int) -> list[Ticket]:
        """Newest first, without the background traders'."""
        query = "SELECT ticket FROM orders WHERE NOT is_background ORDER BY id DESC LIMIT ?"
        return [unpack(ticket, Ticket) for (ticket,) in self._db.execute(query, (limit,))]

    def order_id(self, name: Name) -> int | None:
        query = "SELECT order_id FROM names WHERE session = ? AND cl_ord_id = ? AND scope = ?"
        row = self._db.execute(query, name).fetchone()
        return None if row is None else int(row[0])

    def batch(self, number: int) -> tuple[int, list[Step]]:
        """A commit's time and its commands."""
        query = "SELECT time, steps FROM batches WHERE id = ?"
        time, steps = self._db.execute(query, (number,)).fetchone()
        return time, unpack(steps, list[Step])

    def batches(self) -> Iterator[tuple[int, list[Step]]]:
        """The day from the horizon on, each batch with the number of its first command."""
        query = "SELECT id, steps FROM batches WHERE id >= ? ORDER BY id"
        for number, steps in self._db.execute(query, (self.horizon,)):
            yield number, unpack(steps, list[Step])

    def batches_about(
        self, subject: int | str, first: int, last: int | None, most: int
    ) -> list[int]:
        """The earliest and the latest of the batches in a range, up to `most` of each."""
        query = (
            "SELECT batch FROM history WHERE subject = ? AND batch BETWEEN ? AND ? ORDER BY batch"
        )
        where = (subject, first, 2**62 if last is None else last, most)
        ends = (self._db.execute(f"{query} {way} LIMIT ?", where) for way in ("ASC", "DESC"))
        return sorted({batch for rows in ends for (batch,) in rows})

    def trade(self, trade_id: int) -> Trade | None:
        row = self._db.execute("SELECT trade FROM trades WHERE id = ?", (trade_id,)).fetchone()
        return None if row is None else unpack(row[0], Trade)

    def trades(self, symbol: str | None, after: int, limit: int) -> list[Trade]:
        query = (
            "SELECT trade FROM trades WHERE id > ? AND coalesce(? = symbol, 1) ORDER BY id LIMIT ?"
        )
        return [unpack(row[0], Trade) for row in self._db.execute(query, (after, symbol, limit))]

    def latest_trades(self, symbol: str, limit: int) -> list[Trade]:
        """Newest first, from among the day's last `_RECENT_TRADES` in all symbols."""
        query = (
            "SELECT trade FROM trades WHERE id > (SELECT max(id) FROM trades) - ? AND symbol = ? "
            "ORDER BY id DESC LIMIT ?"
        )
        rows = self._db.execute(query, (_RECENT_TRADES, symbol, limit))
        return [unpack(row[0], Trade) for row in rows]

    def standing_trade(self, comp_id: str, trade_id: int | None) -> Trade | None:
        """A session's trade that is not busted: the latest, unless one is named."""
        query = (
            "SELECT trade FROM trades WHERE id BETWEEN ? AND ? AND expendable IS NULL "
            "ORDER BY id DESC"
        )
        with closing(self._db.execute(query, (trade_id or 0, trade_id or 2**62))) as rows:
            for (blob,) in rows:
                trade = unpack(blob, Trade)
                if comp_id in (trade.taker_session, trade.provider_session) and not trade.busted:
                    return trade
        return None

    def sent(self, session: Session, first: int, last: int) -> Traffic:
        query = (
            "SELECT last_sent, messages FROM traffic WHERE session = ? AND resets = ? "
            "AND last_sent > 0 AND last_sent >= ? ORDER BY last_sent"
        )
        found: Traffic = []
        with closing(
            self._db.execute(query, (session.comp_id, session.state.resets, first))
        ) as rows:
            for last_sent, messages in rows:
                found += [m for m in unpack(messages, Traffic) if first <= m[0] <= last]
                if last_sent >= last:
                    break
        return found

    def traffic(self, comp_id: str) -> Iterator[tuple[int, Traffic]]:
        """All of a session's messages, in both directions, with their times."""
        query = "SELECT time, messages FROM traffic WHERE session = ? ORDER BY id"
        for time, messages in self._db.execute(query, (comp_id,)):
            yield time, unpack(messages, Traffic)

    def latest_traffic(
        self, after: int, limit: int, comp_id: str | None
    ) -> list[tuple[int, int, str, Traffic]]:
        """The last rows beyond one, newest first: each with its id, its time and its session.

        A row is one commit's messages. Only the day's last `_RECENT_TRAFFIC` rows are searched.
        """
        query = (
            "SELECT id, time, session, messages FROM traffic "
            "WHERE id > max(?, (SELECT max(id) FROM traffic) - ?) AND coalesce(? = session, 1) "
            "ORDER BY id DESC LIMIT ?"
        )
        rows = self._db.execute(query, (after, _RECENT_TRAFFIC, comp_id, limit))
        return [(row, time, name, unpack(messages, Traffic)) for row, time, name, messages in rows]

    def sessions(self) -> list[str]:
        rows = self._db.execute("SELECT name FROM state WHERE name GLOB 'session:*'")
        return [name.removeprefix("session:") for (name,) in rows]
