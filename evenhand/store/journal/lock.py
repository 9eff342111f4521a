"""An organisation's lock, which is also the open end of its audit log."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from sqlalchemy import Connection, bindparam, select, update

from evenhand.audit.chain import ChainEntry
from evenhand.store.accounts.tables import Organisation
from evenhand.store.journal import words

_organisations = Organisation.table()
_OWN = _organisations.c.id == bindparam("organisation")
_LOCK = (
    select(*_organisations.c["name", "log_length", "log_head"])
    .where(_OWN)
    .with_for_update(key_share=True)
)
_MOVE_HEAD = update(_organisations).where(_OWN)


class Lock:
    """Held until its transaction ends. Every change waits for it, so it bypasses the ORM."""

    def __init__(self, connection: Connection, organisation_id: str) -> None:
        self._connection, self._id = connection, organisation_id
        self.name, self._length, self._head = connection.execute(
            _LOCK, {"organisation": self._id}
        ).one()
        self._unwritten: list[ChainEntry] = []

    def append(
        self, at: datetime, actor: str, action: str, subject: str, details: dict[str, Any]
    ) -> ChainEntry:
        entry = ChainEntry(
            self._id, self._length + 1, at, actor, action, subject, details, self._head
        ).hashed()
        self._length, self._head = entry.sequence, entry.hash
        self._unwritten.append(entry)
        return entry

    def write_log(self) -> None:
        if self._unwritten:
            words.write(self._connection, self._unwritten)
            head = {"organisation": self._id, "log_length": self._length, "log_head": self._head}
            self._connection.execute(_MOVE_HEAD, head)
