"""Connections to SQLite and PostgreSQL, set up so that the two behave alike.

Neither driver begins a transaction by itself. Each database's module says how one of each `Mode`
begins.
"""

from __future__ import annotations

from sqlalchemy import Engine, make_url
from sqlalchemy.exc import ArgumentError

from evenhand.solver.errors import BadInput
from evenhand.store import sqlite

DEFAULT_SECONDS = 30.0


def open_engine(url: str, seconds: float = DEFAULT_SECONDS) -> Engine:
    """`seconds` is how long PostgreSQL may take over an answer."""
    try:
        address = make_url(url)
    except (ArgumentError, ValueError):
        address = None
    backend = address.get_backend_name() if address else None
    if address and backend in ("postgres", "postgresql"):
        from evenhand.store import postgres  # Its driver is slow to import.

        return postgres.open_engine(address, seconds)
    if address and backend == "sqlite" and address.database not in (None, "", ":memory:"):
        return sqlite.open_engine(address)
    raise BadInput.at("EVENHAND_DATABASE_URL", "Expected sqlite:///FILE or postgresql://…")
