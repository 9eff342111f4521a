"""Erasing the email address of a member or a participant who has left."""

from __future__ import annotations

import json
import re
from functools import partial
from typing import Any

from sqlalchemy import Column, ColumnElement, Connection, Text, delete, func, select, update

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts.tables import Member, Organisation, Pass, Role
from evenhand.store.database import Scope
from evenhand.store.erasure import guards
from evenhand.store.erasure.reach import hanging_from
from evenhand.store.errors import Conflict
from evenhand.store.jobs.tables import IdempotencyKey
from evenhand.store.journal import log
from evenhand.store.journal.tables import LogEntry, LogWords
from evenhand.store.people import joining

_ADDRESS_COLUMNS = ("email", "recipient")
_AUTHOR_COLUMN = re.compile(r"author|reviewer|\w+_by")


def erase(scope: Scope, email: str) -> int:
    """Take the address out of the organisation's data, and say in how many places it stood.

    Its owner's name stays on what they did.
    """
    scope.require(Role.ADMIN)
    address = texts.text("email", email, needed="Enter the address.", longest=254).lower()
    if "@" not in address.strip("@"):
        raise BadInput.at("email", "Enter an email address, such as name@example.org.")
    if scope.session.scalar(scope.select(Member).where(Member.email == address)):
        raise Conflict("This address is a member's. Remove the member first.")

    joining.forget_address(scope, address)
    own = hanging_from(Organisation.table(), scope.actor.organisation_id)
    del own[LogEntry.table()], own[LogWords.table()]
    with guards.lifted(scope) as connection:
        # An invitation with no address would let anyone in.
        invitations = delete(Pass).where(own[Pass.table()], Pass.email == address)
        places = connection.execute(invitations).rowcount
        for table, rows in own.items():
            for column in table.columns:
                places += _clear(connection, column, rows, address)
        places += log.erase_words(scope, partial(_without, address), "address.erased", "")
    for key in scope.session.scalars(select(IdempotencyKey).where(own[IdempotencyKey.table()])):
        if address in json.dumps(key.answer, ensure_ascii=False):
            scope.session.delete(key)
    return places


def _without(address: str, entry: Any) -> dict[str, Any] | None:
    words = {key: value for key, value in entry.words.items() if key != "salt"}
    names = {"actor_name": entry.actor_name, "subject_name": entry.subject_name}
    after = {column: _blotted(address, value) for column, value in names.items()}
    after["words"] = {key: _blotted(address, value) for key, value in words.items()}
    return None if after == {**names, "words": words} else after


def _blotted(address: str, value: Any) -> Any:
    if not isinstance(value, str) or address not in value.lower():
        return value
    whole = rf"(?<![\w.+-]){re.escape(address)}(?![\w-]|\.\w)"
    return re.sub(whole, "(erased)", value.replace(f" <{address}>", ""), flags=re.IGNORECASE)


def _clear(
    connection: Connection, column: Column[Any], rows: ColumnElement[bool], address: str
) -> int:
    """An address stands in a column of its own, or in an author's `Name <address>`."""
    table, signature = column.table, f" <{address}>"
    if column.name in _ADDRESS_COLUMNS:
        clear = update(table).values({column: None}) if column.nullable else delete(table)
        return connection.execute(clear.where(rows, column == address)).rowcount
    if _AUTHOR_COLUMN.fullmatch(column.name) and isinstance(column.type, Text):
        signed = update(table).where(rows, column.endswith(signature, autoescape=True))
        unsigned = func.replace(column, signature, "")
        return connection.execute(signed.values({column: unsigned})).rowcount
    return 0
