"""Connections to SQLite and PostgreSQL, set up so that the two behave alike."""

from __future__ import annotations

import math
import time
from typing import Any

from sqlalchemy import Engine, create_engine, event, make_url
from sqlalchemy.exc import ArgumentError, DisconnectionError

from evenhand.solver.errors import BadInput

_SQLITE_PRAGMAS = (
    "journal_mode=WAL",
    "synchronous=FULL",
    "foreign_keys=ON",
    "recursive_triggers=ON",
)
_SQLITE_PATIENCE_SECONDS = 60
# A frozen process must not hold an organisation's lock for ever.
_POSTGRES_OPTIONS = "-c idle_in_transaction_session_timeout=20s"
_IDLE_SECONDS = 0.2


def open_engine(url: str) -> Engine:
    try:
        address = make_url(url)
    except (ArgumentError, ValueError):
        address = None
    backend = address.get_backend_name() if address else None
    if address and backend in ("postgres", "postgresql"):
        defaults = {"connect_timeout": "5", "options": _POSTGRES_OPTIONS}
        address = address.set(drivername="postgresql+psycopg", query={**defaults, **address.query})
        return _pinging_when_idle(create_engine(address, max_overflow=20, hide_parameters=True))
    if not address or backend != "sqlite" or address.database in (None, "", ":memory:"):
        raise BadInput.at("EVENHAND_DATABASE_URL", "Expected sqlite:///FILE or postgresql://…")

    arguments = {"timeout": _SQLITE_PATIENCE_SECONDS, "isolation_level": None}
    engine = create_engine(address, connect_args=arguments, max_overflow=-1, hide_parameters=True)

    @event.listens_for(engine, "connect")
    def configure(connection: Any, _: object) -> None:
        for pragma in _SQLITE_PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")

    @event.listens_for(engine, "begin")
    def begin(connection: Any) -> None:
        # A transaction that reads first and then writes can fail at once with "database is
        # locked". Taking the write lock at the start makes it wait its turn instead.
        if mode := connection.get_execution_options().get("sqlite_begin", "IMMEDIATE"):
            connection.connection.driver_connection.execute(f"BEGIN {mode}")

    return engine


def _pinging_when_idle(engine: Engine) -> Engine:
    """Replace a connection that died in the pool. One in steady use is spared the round trip."""

    @event.listens_for(engine, "checkin")
    def note(_: object, record: Any) -> None:
        record.info["idle_since"] = time.monotonic()

    @event.listens_for(engine, "checkout")
    def ping(connection: Any, record: Any, _: object) -> None:
        if time.monotonic() - record.info.pop("idle_since", math.inf) > _IDLE_SECONDS:
            try:
                engine.dialect.do_ping(connection)
            except engine.dialect.loaded_dbapi.Error as error:
                raise DisconnectionError from error

    return engine


def without_transactions(engine: Engine) -> Engine:
    """The same pool, for statements that each stand alone and hold no lock afterwards."""
    if engine.dialect.name == "sqlite":
        return engine.execution_options(sqlite_begin=None)
    return engine.execution_options(isolation_level="AUTOCOMMIT")


def with_snapshots(engine: Engine) -> Engine:
    """The same pool, for a transaction that only reads and sees one moment throughout."""
    if engine.dialect.name == "sqlite":
        return engine.execution_options(sqlite_begin="DEFERRED")
    return engine.execution_options(isolation_level="REPEATABLE READ")
