"""Slowing down whoever guesses at passwords, or leans on a page that needs no sign-in."""

from __future__ import annotations

from datetime import timedelta

from sqlalchemy import case, delete
from sqlalchemy.dialects import postgresql, sqlite

from evenhand.store import texts
from evenhand.store.accounts.tables import Throttle
from evenhand.store.database import Store
from evenhand.store.errors import TooMany

WINDOW = timedelta(minutes=15)


def count_attempt(store: Store, key: str, allowed: int) -> None:
    """Count one attempt, before it is judged so that parallel guesses cannot slip through."""
    now, insert = (
        store.clock(),
        (sqlite if store.engine.dialect.name == "sqlite" else postgresql).insert,
    )
    fresh = insert(Throttle).values(key=texts.fingerprint(key), attempts=1, expires_at=now + WINDOW)
    expired = Throttle.expires_at <= now
    counted = fresh.on_conflict_do_update(
        index_elements=[Throttle.key],
        set_={
            "attempts": case((expired, 1), else_=Throttle.attempts + 1),
            "expires_at": case((expired, fresh.excluded.expires_at), else_=Throttle.expires_at),
        },
    )
    with store.transaction() as session:
        attempts = session.scalars(counted.returning(Throttle.attempts)).one()
    if attempts > allowed:
        raise TooMany("There have been too many attempts. Try again in 15 minutes.")


def forgive(store: Store, key: str) -> None:
    with store.transaction() as session:
        session.execute(delete(Throttle).where(Throttle.key == texts.fingerprint(key)))
