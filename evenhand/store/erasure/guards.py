"""Lifting, for one transaction, the triggers that keep history from changing."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import Connection, Engine

from evenhand.store.database import Scope
from evenhand.store.transactions import Mode

_TRIGGERS = (
    "SELECT name, sql FROM sqlite_master WHERE type = 'trigger' AND tbl_name <> 'log_entries'"
)


@contextmanager
def lifted(scope: Scope) -> Iterator[Connection]:
    """The log's entries stay guarded. No other transaction ever sees a table unguarded."""
    scope.session.flush()
    connection = scope.session.connection()
    if connection.dialect.name == "postgresql":
        connection.exec_driver_sql("SET LOCAL evenhand.erasing = 'on'")
        yield connection
        connection.exec_driver_sql("SET LOCAL evenhand.erasing = 'off'")
    else:
        triggers = connection.exec_driver_sql(_TRIGGERS).all()
        for name, _ in triggers:
            connection.exec_driver_sql(f"DROP TRIGGER {name}")
        yield connection
        for _, statement in triggers:
            connection.exec_driver_sql(statement)
        scope.afterwards.append(lambda: _overwrite_free_pages(scope.store.engine))


def _overwrite_free_pages(engine: Engine) -> None:
    """SQLite leaves deleted rows readable in its file, and in its write-ahead log."""
    with Mode.NONE.on(engine).connect() as connection:
        connection.exec_driver_sql("VACUUM")
        connection.exec_driver_sql("PRAGMA wal_checkpoint(TRUNCATE)")
