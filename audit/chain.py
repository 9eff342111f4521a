"""The hash chain of an organisation's audit log."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any, Protocol

from audit.canonical import digest, timestamp

GENESIS = "0" * 64


class Entry(Protocol):
    @property
    def organisation_id(self) -> str: ...
    @property
    def sequence(self) -> int: ...
    @property
    def at(self) -> datetime: ...
    @property
    def actor(self) -> str: ...
    @property
    def action(self) -> str: ...
    @property
    def subject(self) -> str: ...
    @property
    def details(self) -> dict[str, Any]: ...
    @property
    def previous(self) -> str: ...
    @property
    def hash(self) -> str: ...


@dataclass(frozen=True)
class ChainCheck:
    entries: int
    head: str
    fault: str | None = None

    @property
    def intact(self) -> bool:
        return self.fault is None


def entry_hash(entry: Entry) -> str:
    return digest(
        {
            "organisation": entry.organisation_id,
            "sequence": entry.sequence,
            "at": timestamp(entry.at),
            "actor": entry.actor,
            "action": entry.action,
            "subject": entry.subject,
            "details": entry.details,
            "previous": entry.previous,
        }
    )


def check_chain(entries: Iterable[Entry], anchors: Mapping[int, str]) -> ChainCheck:
    """Recompute the chain. `anchors` are hashes known from elsewhere, by their entry's number."""
    length, head = 0, GENESIS
    for entry in entries:
        if entry.sequence != length + 1 or entry.previous != head:
            return ChainCheck(length, head, f"Entry {length + 1} is missing or out of place.")
        if entry.hash != entry_hash(entry):
            return ChainCheck(length, head, f"Entry {entry.sequence} has been changed.")
        if anchors.get(entry.sequence, entry.hash) != entry.hash:
            return ChainCheck(length, head, f"The log was rewritten by entry {entry.sequence}.")
        length, head = entry.sequence, entry.hash
    if max(anchors, default=0) > length:
        return ChainCheck(length, head, f"The entries after {length} are missing.")
    return ChainCheck(length, head)
