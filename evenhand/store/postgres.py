"""PostgreSQL, reached directly or through a pooler, over a network that may go silent.

Nothing is set for a whole session: a pooler refuses that at start-up, and would pass it on to
strangers afterwards.
"""

from __future__ import annotations

import math
import time
from typing import Any

import psycopg
from sqlalchemy import URL, Connection, Engine, create_engine, event
from sqlalchemy.exc import InvalidatePoolError
from sqlalchemy.pool import ConnectionPoolEntry

from evenhand.solver.errors import EvenhandError
from evenhand.store.transactions import Mode

# Keepalives find a host that has gone, even under a backup that sets no deadline.
_DEFAULTS = {
    "client_encoding": "utf8",
    "connect_timeout": "5",
    "keepalives_idle": "10",
    "keepalives_interval": "5",
    "keepalives_count": "4",
}
_IDLE_SECONDS, _PING_SECONDS = 0.2, 5
# A list's query can look costly enough to compile, which takes a second to save a millisecond.
_SNAPSHOT = "BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY; SET LOCAL jit = off"
_IDLE_LIMIT = "SET LOCAL idle_in_transaction_session_timeout"
_NO_LIMITS = f"{_IDLE_LIMIT} = 0; SET LOCAL statement_timeout = 0"


class _Impatient(psycopg.Connection[Any]):
    """Gives up on an answer. A proxy can acknowledge every keepalive and pass nothing on."""

    seconds: float | None = _PING_SECONDS

    def wait(self, gen: Any, interval: float = 0.1, timeout: float | None = None) -> Any:
        started = time.monotonic()
        try:
            return super().wait(gen, interval, self.seconds if timeout is None else timeout)
        except psycopg.OperationalError:
            if self.info.transaction_status is not psycopg.pq.TransactionStatus.ACTIVE:
                raise
            self.pgconn.finish()  # The answer may yet come, so it is of no more use.
            waited = time.monotonic() - started
            raise psycopg.OperationalError(f"no answer after {waited:.0f} seconds") from None


def open_engine(address: URL, seconds: float) -> Engine:
    address = address.set(drivername="postgresql+psycopg", query={**_DEFAULTS, **address.query})
    engine = create_engine(address, max_overflow=20, hide_parameters=True)
    beginnings = {
        # A frozen process loses its locks before those who wait for them give up.
        Mode.WRITE: f"BEGIN; {_IDLE_LIMIT} = {math.ceil(seconds * 1000 * 2 / 3)}",
        Mode.READ: f"{_SNAPSHOT}; {_IDLE_LIMIT} = 0",
        Mode.BACKUP: f"{_SNAPSHOT}; {_NO_LIMITS}",
        Mode.UNHURRIED: f"BEGIN; {_NO_LIMITS}",
    }

    @event.listens_for(engine, "do_connect")
    def connect(_: object, __: object, arguments: list[str], options: dict[str, Any]) -> _Impatient:
        connection = _Impatient.connect(*arguments, **options, autocommit=True)
        connection.seconds = seconds
        _adapt_to_server(connection)
        return connection

    @event.listens_for(engine, "checkin")
    def note(_: object, entry: ConnectionPoolEntry) -> None:
        entry.info["idle_since"] = time.monotonic()

    @event.listens_for(engine, "checkout")
    def ping(connection: _Impatient, entry: ConnectionPoolEntry, _: object) -> None:
        """Replace connections that died in the pool. One in steady use is spared the round trip."""
        if time.monotonic() - entry.info.pop("idle_since", math.inf) > _IDLE_SECONDS:
            connection.seconds = min(_PING_SECONDS, seconds)
            try:
                connection.execute(";", prepare=False)
            except psycopg.Error as error:
                raise InvalidatePoolError from error
        connection.seconds = seconds

    @event.listens_for(engine, "begin")
    def begin(connection: Connection) -> None:
        if (mode := Mode.of(connection)) is not Mode.NONE:
            connection.exec_driver_sql(beginnings[mode])
        if mode in (Mode.BACKUP, Mode.UNHURRIED):
            driver: Any = connection.connection.driver_connection
            driver.seconds = None

    return engine


def _adapt_to_server(connection: _Impatient) -> None:
    encoding = connection.info.parameter_status("server_encoding")
    query = "SELECT pg_backend_pid(), to_regclass('alembic_version') IS NOT NULL"
    [(process, in_use)] = connection.execute(query)
    # SQL_ASCII never works. Another narrow encoding does, until somebody's name does not fit.
    if encoding == "SQL_ASCII" or (encoding != "UTF8" and not in_use):
        connection.close()
        raise EvenhandError(
            f"The database's encoding is {encoding}, and Evenhand needs UTF8. Make one with: "
            "createdb --encoding UTF8 --template template0 NAME"
        )
    # A pooler makes up the process id that it announces. Behind one, the next transaction may
    # reach another server process, which knows none of this one's prepared statements.
    if process != connection.info.backend_pid:
        connection.prepare_threshold = None
