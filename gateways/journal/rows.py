"""What one commit, or several in a row, add to the tables."""

import sqlite3

from msgspec import Struct

Null = int
"""0 stands for NULL, since `sqlite3` binds None several times more slowly than a number."""
Blob = bytearray
"""For the same reason, not `bytes`."""


class Rows(Struct, array_like=True):
    """Each row is in its table's order of columns. It is stored too, so add only at the end."""

    state: dict[str, Blob | Null] = {}
    orders: dict[int, tuple[int, str, int, Blob, Blob | Null]] = {}
    names: dict[str, int] = {}
    batches: list[tuple[int, int, Blob | Null, Blob]] = []
    history: list[tuple[int | str, int]] = []
    trades: list[tuple[int, str, int, Blob]] = []
    traffic: list[tuple[str, int, int, int, Blob]] = []
    commands: int = 0

    def extend(self, later: "Rows") -> None:
        self.state |= later.state
        self.orders |= later.orders
        self.names |= later.names
        self.batches += later.batches
        self.history += later.history
        self.trades += later.trades
        self.traffic += later.traffic
        self.commands += later.commands

    def write(self, db: sqlite3.Connection) -> None:
        """Within a transaction."""
        many, state = db.executemany, self.state.items()
        many("DELETE FROM state WHERE name = ?", [(name,) for name, value in state if not value])
        many("REPLACE INTO state VALUES (?, ?)", [row for row in state if row[1]])
        many(
            "REPLACE INTO orders VALUES (?, ?, nullif(?, 0), ?, nullif(?, 0))", self.orders.values()
        )
        many("REPLACE INTO names VALUES (?, ?)", self.names.items())
        many("INSERT INTO batches VALUES (?, ?, nullif(?, 0), ?)", self.batches)
        many("INSERT INTO history VALUES (?, ?)", self.history)
        many("REPLACE INTO trades VALUES (?, ?, nullif(?, 0), ?)", self.trades)
        many("INSERT INTO traffic VALUES (NULL, ?, ?, ?, ?, ?)", self.traffic)
