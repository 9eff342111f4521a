"""The store, and the scope in which every use case runs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

from sqlalchemy import Engine, Select, bindparam, select
from sqlalchemy.orm import Session

from audit.chain import entry_hash
from audit.keys import Keyring
from store.engine import without_transactions
from store.errors import Forbidden, NotFound
from store.tables import LogEntry, Organisation, Owned, Role, new_id

Row = TypeVar("Row", bound=Owned)

_ID = re.compile("[0-9a-f]{32}")
_LOCK = (
    select(Organisation).where(Organisation.id == bindparam("id")).with_for_update(key_share=True)
)


@dataclass(frozen=True)
class Actor:
    organisation_id: str
    name: str
    role: Role = Role.ADMIN


@dataclass(eq=False)
class Store:
    engine: Engine
    keyring: Keyring
    public_url: str = "http://127.0.0.1:8000"
    sends_mail: bool = False
    queue_limit: int = 10_000
    lease: timedelta = timedelta(seconds=15)
    """How long a job stays with a worker that has gone silent."""
    ring: Callable[[int], None] = lambda _: None
    """Wakes up to so many workers. It may fail unnoticed: the scheduler rings again."""
    clock: Callable[[], datetime] = lambda: datetime.now(UTC)

    @cached_property
    def plain_engine(self) -> Engine:
        return without_transactions(self.engine)

    def session(self) -> Session:
        """For the few queries that span organisations. Each statement commits by itself."""
        return Session(self.plain_engine, expire_on_commit=False)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            yield session

    @contextmanager
    def reading(self, actor: Actor) -> Iterator[Scope]:
        with self.session() as session:
            yield Scope(self, session, actor, self.clock())

    @contextmanager
    def writing(self, actor: Actor) -> Iterator[Scope]:
        """One transaction that holds the organisation's lock, and commits if nothing is raised.

        So an organisation's changes happen one at a time, in the order of its audit log.
        """
        with self.transaction() as session:
            scope = self.lock(session, actor)
            yield scope
        if scope.rings:
            self.ring(scope.rings)

    def lock(self, session: Session, actor: Actor) -> Scope:
        organisation = session.scalars(_LOCK, {"id": actor.organisation_id}).one()
        return Scope(self, session, actor, self.clock(), organisation)


@dataclass
class Scope:
    """One actor's view of one organisation."""

    store: Store
    session: Session
    actor: Actor
    now: datetime
    locked: Organisation | None = None
    rings: int = field(default=0, init=False)
    """How many workers to wake once this has committed."""

    @property
    def organisation(self) -> Organisation:
        return self.locked or self.session.get_one(Organisation, self.actor.organisation_id)

    def require(self, role: Role) -> None:
        if not self.actor.role.covers(role):
            raise Forbidden(f"This needs the role of {role}, and yours is {self.actor.role}.")

    def select(self, table: type[Row]) -> Select[Row]:
        return select(table).where(table.organisation_id == self.actor.organisation_id)

    def find(self, table: type[Row], id_: str) -> Row | None:
        row = self.session.get(table, id_) if is_id(id_) else None
        return row if row and row.organisation_id == self.actor.organisation_id else None

    def get(self, table: type[Row], id_: str) -> Row:
        if row := self.find(table, id_):
            return row
        raise NotFound

    def add(self, row: Row) -> Row:
        row.id = row.id or new_id()
        row.organisation_id, row.created_at = self.actor.organisation_id, self.now
        self.session.add(row)
        return row

    def log(self, action: str, subject: str, **details: Any) -> LogEntry:
        """Append to the audit log, in the same transaction as the deed."""
        organisation = self.locked
        if organisation is None:
            raise RuntimeError("only a scope that holds the lock may change anything")
        entry = LogEntry(
            organisation_id=organisation.id,
            sequence=organisation.log_length + 1,
            at=self.now,
            actor=self.actor.name,
            action=action,
            subject=subject,
            details=details,
            previous=organisation.log_head,
        )
        entry.hash = entry_hash(entry)
        organisation.log_length, organisation.log_head = entry.sequence, entry.hash
        self.session.add(entry)
        return entry


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))
