"""Claiming what is due to be sent, and noting what came of it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from sqlalchemy import delete, select, update

from evenhand.store.database import Store
from evenhand.store.outbox.tables import Delivery, Email, Parcel, Passage

MAX_ATTEMPTS = 8
KEPT_FOR = timedelta(days=30)
UNDER_WAY = (Passage.WAITING, Passage.SENDING)

P = TypeVar("P", bound=Parcel)


@dataclass(eq=False)
class Undelivered(Exception):
    cause: str
    final: bool = False
    """The receiver has said that trying again will not help."""


def claim(store: Store, table: type[P], lease: timedelta) -> P | None:
    """The parcel that has been due longest. If its courier dies, it is due again after `lease`."""
    now = store.clock()
    due = select(table).where(table.due_at <= now, table.state.in_(UNDER_WAY))
    with store.session() as session:
        while parcel := session.scalar(due.order_by(table.due_at, table.id).limit(1)):
            session.expunge_all()
            unclaimed = update(table).where(
                table.id == parcel.id, table.attempts == parcel.attempts
            )
            parcel.attempts += 1
            taken = unclaimed.values(
                state=Passage.SENDING, attempts=parcel.attempts, due_at=now + lease
            )
            if session.scalar(taken.returning(table.id)):
                return parcel
    return None


def postpone(store: Store, parcel: Parcel, fault: Undelivered) -> bool:
    """Have it tried again, ever more slowly. False if there is no point in that."""
    if fault.final or parcel.attempts >= MAX_ATTEMPTS:
        return False
    later = store.clock() + timedelta(minutes=2 ** (parcel.attempts - 1))
    _update(store, parcel, state=Passage.WAITING, due_at=later, outcome=fault.cause)
    return True


def close(store: Store, parcel: Parcel, state: Passage, outcome: str, **more: Any) -> None:
    _update(store, parcel, state=state, due_at=store.clock() + KEPT_FOR, outcome=outcome, **more)


def forget_old(store: Store) -> None:
    with store.session() as session:
        for table in (Email, Delivery):
            closed = delete(table).where(table.state.not_in(UNDER_WAY))
            session.execute(closed.where(table.due_at < store.clock()))


def _update(store: Store, parcel: Parcel, **values: Any) -> None:
    table = type(parcel)
    with store.session() as session:
        session.execute(update(table).where(table.id == parcel.id).values(**values))
