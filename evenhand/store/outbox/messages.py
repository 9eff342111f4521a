"""Claiming what is due to be sent, and noting what came of it."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from typing import Any, TypeVar

from sqlalchemy import delete, select, update

from evenhand.store.database import Store
from evenhand.store.outbox.tables import Delivery, DeliveryState, Email, Message

KEPT_FOR = timedelta(days=30)
UNDER_WAY = (DeliveryState.WAITING, DeliveryState.SENDING)

P = TypeVar("P", bound=Message)


@dataclass(eq=False)
class Undelivered(Exception):
    cause: str
    final: bool = False
    """The receiver has said that trying again will not help."""
    senders_fault: bool = False
    """The trouble is with this installation's sign-in or sending limit, and not the message."""


def one_line(reply: bytes | str) -> str:
    """A receiver's own words, fit to be stored and shown."""
    text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
    return " ".join("".join(c if c.isprintable() else " " for c in text).split())


def claim(store: Store, table: type[P], lease: timedelta) -> P | None:
    """The message that has been due longest. If its courier dies, it is due again after `lease`."""
    now = store.clock()
    due = select(table).where(table.due_at <= now, table.state.in_(UNDER_WAY))
    with store.session() as session:
        while message := session.scalar(due.order_by(table.due_at, table.id).limit(1)):
            session.expunge_all()
            unclaimed = update(table).where(
                table.id == message.id, table.attempts == message.attempts
            )
            message.attempts += 1
            taken = unclaimed.values(
                state=DeliveryState.SENDING, attempts=message.attempts, due_at=now + lease
            )
            if session.scalar(taken.returning(table.id)):
                return message
    return None


def postpone(store: Store, message: Message, outcome: str, wait: timedelta) -> None:
    later = store.clock() + wait
    _update(store, message, state=DeliveryState.WAITING, due_at=later, outcome=outcome)


def close(store: Store, message: Message, state: DeliveryState, outcome: str, **more: Any) -> None:
    _update(store, message, state=state, due_at=store.clock() + KEPT_FOR, outcome=outcome, **more)


def forget_old(store: Store) -> None:
    with store.session() as session:
        for table in (Email, Delivery):
            closed = delete(table).where(table.state.not_in(UNDER_WAY))
            session.execute(closed.where(table.due_at < store.clock()))


def _update(store: Store, message: Message, **values: Any) -> None:
    table = type(message)
    with store.session() as session:
        session.execute(update(table).where(table.id == message.id).values(**values))
