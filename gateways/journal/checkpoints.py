"""Copies SQLite's log into the day's file on another thread, so no order waits for the disk."""

import sqlite3
import threading
from contextlib import closing, suppress

_SECONDS_BETWEEN = 0.2


class Checkpointer:
    def __init__(self, uri: str) -> None:
        self._uri = uri
        self._stopping = threading.Event()
        self._thread = threading.Thread(target=self._run, name="checkpoints", daemon=True)
        self._thread.start()

    def stop(self) -> None:
        self._stopping.set()
        self._thread.join()

    def _run(self) -> None:
        # After a failure here the store's own checkpoints go on, and report any that lasts.
        with suppress(sqlite3.Error), closing(sqlite3.connect(self._uri, uri=True)) as db:
            while not self._stopping.wait(_SECONDS_BETWEEN):
                db.execute("PRAGMA wal_checkpoint(PASSIVE)").fetchall()
