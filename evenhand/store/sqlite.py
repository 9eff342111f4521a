"""SQLite, made to wait its turn and to lose nothing."""

from __future__ import annotations

import sqlite3

from sqlalchemy import URL, Connection, Engine, create_engine, event

from evenhand.solver.errors import EvenhandError
from evenhand.store.transactions import Mode

_WITH_RETURNING = (3, 35)
_PATIENCE_SECONDS = 60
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
    if (mode := Mode.of(connection)) is not Mode.NONE:
        connection.exec_driver_sql("BEGIN" if mode in _READING else "BEGIN IMMEDIATE")
