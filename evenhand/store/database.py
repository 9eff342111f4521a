"""The store, and the scope in which every use case runs."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import Any, TypeVar

from sqlalchemy import Engine, Select, select
from sqlalchemy.orm import Session

from evenhand.audit.chain import ChainEntry
from evenhand.audit.keys import Keyring
from evenhand.store.accounts.tables import Organisation, Role
from evenhand.store.errors import Forbidden, NotFound
from evenhand.store.journal import words
from evenhand.store.journal.lock import Lock
from evenhand.store.rows import Owned, new_id
from evenhand.store.transactions import Mode

Row = TypeVar("Row", bound=Owned)

_ID = re.compile("[0-9a-f]{32}")


@dataclass(frozen=True)
class Actor:
    organisation_id: str
    name: str
    role: Role
    id: str = ""
    """Of the member, token or participant. The log keeps this, and the name apart."""
    on_pages: bool = False
    """Whether this is a member who has signed in."""

    @classmethod
    def system(cls, organisation_id: str, name: str) -> Actor:
        """A part of Evenhand itself, or its operator, for whom no role is in question."""
        return cls(organisation_id, name, Role.ADMIN)


@dataclass(eq=False)
class Store:
    engine: Engine
    keyring: Keyring
    public_url: str = "http://127.0.0.1:8000"
    sends_mail: bool = False
    webhooks_allow_private: bool = False
    queue_limit: int = 10_000
    lease: timedelta = timedelta(seconds=15)
    """How long a job stays with a worker that has gone silent."""
    ring: Callable[[int], None] = lambda _: None
    """Wakes up to so many workers. It may fail unnoticed: the scheduler rings again."""
    clock: Callable[[], datetime] = lambda: datetime.now(UTC)

    @cached_property
    def plain_engine(self) -> Engine:
        return Mode.NONE.on(self.engine)

    @cached_property
    def _reading_engine(self) -> Engine:
        return Mode.READ.on(self.engine)

    def session(self) -> Session:
        """For the few queries that span organisations. Each statement commits by itself."""
        return Session(self.plain_engine, expire_on_commit=False)

    @contextmanager
    def transaction(self) -> Iterator[Session]:
        with Session(self.engine, expire_on_commit=False) as session, session.begin():
            yield session

    @contextmanager
    def reading(self, actor: Actor) -> Iterator[Scope]:
        """The organisation as it was at one moment, however many queries that takes."""
        with Session(self._reading_engine, expire_on_commit=False) as session, session.begin():
            yield Scope(self, session, actor, self.clock())

    @contextmanager
    def writing(self, actor: Actor) -> Iterator[Scope]:
        """One transaction that holds the organisation's lock, and commits if nothing is raised.

        So an organisation's changes happen one at a time, in the order of its audit log.
        """
        with self.transaction() as session, self.locking(session, actor) as scope:
            yield scope
        if scope.rings:
            self.ring(scope.rings)
        for step in scope.afterwards:
            step()

    @contextmanager
    def locking(self, session: Session, actor: Actor) -> Iterator[Scope]:
        lock = Lock(session.connection(), actor.organisation_id)
        yield Scope(self, session, actor, self.clock(), lock)
        lock.write_log()


@dataclass
class Scope:
    """One actor's view of one organisation."""

    store: Store
    session: Session
    actor: Actor
    now: datetime
    lock: Lock | None = None
    rings: int = field(default=0, init=False)
    """How many workers to wake once this has committed."""
    afterwards: list[Callable[[], None]] = field(default_factory=list, init=False)
    """What else to do then."""

    @property
    def organisation(self) -> Organisation:
        return self.session.get_one(Organisation, self.actor.organisation_id)

    @property
    def locked(self) -> Lock:
        if self.lock is None:
            raise RuntimeError("only a scope that holds the lock may change anything")
        return self.lock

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

    def log(self, action: str, subject: str, **details: Any) -> ChainEntry:
        """Append to the audit log, in the same transaction as the deed."""
        details = words.salted(self.actor.id, subject, details)
        return self.locked.append(self.now, self.actor.name, action, subject, details)


def is_id(text: str) -> bool:
    return bool(_ID.fullmatch(text))
