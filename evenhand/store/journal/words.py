"""An entry is stored as ids, which stay for ever, and words, which can be erased.

Its hash covers both, and a salt among the words, so that erased words cannot be guessed from it.
"""

from __future__ import annotations

import re
import secrets
from typing import Any

from sqlalchemy import Connection, Row, insert

from evenhand.audit.chain import ChainEntry
from evenhand.store.journal.tables import LogEntry, LogWords

_ID_OR_HASH = re.compile("([0-9a-f]{32}){0,2}")
_OUR_OWN_WORDS = ("type", "method", "role", "source")
_APPEND, _APPEND_WORDS = insert(LogEntry.table()), insert(LogWords.table())


def salted(actor_id: str, subject: str, details: dict[str, Any]) -> dict[str, Any]:
    """The details of a new entry, with the actor's id and, if it has any words, a salt."""
    if actor_id:
        return {**details, "actor_id": actor_id, "salt": secrets.token_hex(8)}
    if _lasts("subject", subject) and all(_lasts(*detail) for detail in details.items()):
        return details
    return {**details, "salt": secrets.token_hex(8)}


def write(connection: Connection, entries: list[ChainEntry]) -> None:
    rows, words = zip(*map(apart, entries), strict=True)
    connection.execute(_APPEND, list(rows))
    if said := list(filter(None, words)):
        connection.execute(_APPEND_WORDS, said)


def apart(entry: ChainEntry) -> tuple[dict[str, Any], dict[str, Any] | None]:
    """Its row of `LogEntry` and, if it needs one, of `LogWords`."""
    details = dict(entry.details)
    actor_id = details.pop("actor_id", None)
    words = {key: value for key, value in details.items() if not _lasts(key, value)}
    lasting = _lasts("subject", entry.subject)
    row = {
        **{name: value for name, value in vars(entry).items() if name != "erased"},
        "actor": actor_id or entry.actor,
        "subject": entry.subject if lasting else "",
        "details": {key: value for key, value in details.items() if key not in words},
    }
    if not words:
        return row, None
    return row, {
        "organisation_id": entry.organisation_id,
        "sequence": entry.sequence,
        "actor_name": entry.actor if actor_id else None,
        "subject_name": None if lasting else entry.subject,
        "words": words,
        "erased": False,
    }


def together(row: Row[Any]) -> ChainEntry:
    """The inverse of `apart`, from the two rows joined."""
    named = row.actor_name is not None
    actor_id = {"actor_id": row.actor} if named and row.actor else {}
    return ChainEntry(
        row.organisation_id,
        row.sequence,
        row.at,
        row.actor_name if named else row.actor,
        row.action,
        row.subject or row.subject_name or "",
        {**(row.words or {}), **row.details, **actor_id},
        row.previous,
        row.hash,
        bool(row.erased),
    )


def _lasts(key: str, value: object) -> bool:
    """Whatever is not known to be an id, a hash, a number or a choice counts as words."""
    if isinstance(value, str):
        return key in _OUR_OWN_WORDS or bool(_ID_OR_HASH.fullmatch(value))
    return value is None or isinstance(value, int | float)
