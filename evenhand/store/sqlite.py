"""SQLite, made to wait its turn and to lose nothing."""

from __future__ import annotations

import fcntl
import os
import sqlite3
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import cast

from sqlalchemy import URL, Connection, Engine, create_engine, event

from evenhand.solver.errors import EvenhandError
from evenhand.store.transactions import Mode

_WITH_RETURNING = (3, 35)
_PATIENCE_SECONDS = 60
_SOON_MILLISECONDS, _SECONDS_AT_GATE, _POLL_SECONDS = 50, 5, 0.002
_READING = (Mode.READ, Mode.BACKUP)
_PRAGMAS = ("journal_mode=WAL", "synchronous=FULL", "foreign_keys=ON", "recursive_triggers=ON")


def open_engine(address: URL) -> Engine:
    if sqlite3.sqlite_version_info < _WITH_RETURNING:
        raise EvenhandError(
            f"Evenhand needs SQLite 3.35 or later, and this Python has {sqlite3.sqlite_version}. "
            "Use another Python, or set EVENHAND_DATABASE_URL to a PostgreSQL database."
        )
    arguments = {"timeout": _PATIENCE_SECONDS, "isolation_level": None}
    engine = create_engine(address, connect_args=arguments, max_overflow=-1, hide_parameters=True)
    event.listen(engine, "connect", _configure)
    event.listen(engine, "begin", _begin)
    return engine


def _configure(connection: sqlite3.Connection, _: object) -> None:
    for pragma in _PRAGMAS:
        connection.execute(f"PRAGMA {pragma}")


def _begin(connection: Connection) -> None:
    # A transaction that reads first and then writes can fail at once with "database is locked".
    # Taking the write lock at the start makes it wait its turn instead.
    if (mode := Mode.of(connection)) in _READING:
        connection.exec_driver_sql("BEGIN")
    elif mode is not Mode.NONE:
        _begin_writing(connection)


def _begin_writing(connection: Connection) -> None:
    """Take the write lock, after any writer that has been kept waiting.

    SQLite keeps no queue: a waiting writer sleeps ever longer, while a busy one takes the lock
    again and again. So one that has waited a while shuts a gate that every writer passes.
    """
    folder = Path(connection.engine.url.database or "").parent
    with _gate(folder):
        pass
    if not _begins_soon(cast(sqlite3.Connection, connection.connection.driver_connection)):
        with _gate(folder):
            connection.exec_driver_sql("BEGIN IMMEDIATE")


def _begins_soon(connection: sqlite3.Connection) -> bool:
    with suppress(sqlite3.Error):  # Anything but a busy database is raised by the second attempt.
        connection.execute(f"PRAGMA busy_timeout={_SOON_MILLISECONDS}")
        try:
            connection.execute("BEGIN IMMEDIATE")
        finally:
            connection.execute(f"PRAGMA busy_timeout={_PATIENCE_SECONDS * 1000}")
        return True
    return False


@contextmanager
def _gate(folder: Path) -> Iterator[None]:
    """A lock on the folder, since closing the database's own file would drop SQLite's locks.

    It serves only fairness, so it is done without if it takes long or cannot be had.
    """
    with ExitStack() as stack:
        with suppress(OSError):
            stack.callback(os.close, descriptor := os.open(folder, os.O_RDONLY))
            deadline = time.monotonic() + _SECONDS_AT_GATE
            while not _try_lock(descriptor) and time.monotonic() < deadline:
                time.sleep(_POLL_SECONDS)
            stack.callback(fcntl.flock, descriptor, fcntl.LOCK_UN)  # A fork may share it.
        yield


def _try_lock(descriptor: int) -> bool:
    try:
        fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except BlockingIOError:
        return False
    return True
