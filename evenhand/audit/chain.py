"""The hash chain of an organisation's audit log."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from evenhand.audit.canonical import digest, timestamp

GENESIS = "0" * 64


@dataclass(frozen=True)
class Entry:
    organisation_id: str
    sequence: int
    at: datetime
    actor: str
    action: str
    subject: str
    details: dict[str, Any]
    previous: str
    hash: str = ""

    def hashed(self) -> Entry:
        """The entry with the hash of all its other fields."""
        fields = {**vars(self), "at": timestamp(self.at)}
        del fields["hash"]
        return replace(self, hash=digest(fields))


@dataclass(frozen=True)
class ChainCheck:
    entries: int
    head: str
    fault: str | None = None

    @property
    def intact(self) -> bool:
        return self.fault is None


def check_chain(entries: Iterable[Entry], anchors: Mapping[int, str]) -> ChainCheck:
    """Recompute the chain. `anchors` are hashes known from elsewhere, by their entry's number."""
    length, head = 0, GENESIS
    for entry in entries:
        if entry.sequence != length + 1 or entry.previous != head:
            return ChainCheck(length, head, f"Entry {length + 1} is missing or out of place.")
        if entry != entry.hashed():
            return ChainCheck(length, head, f"Entry {entry.sequence} has been changed.")
        if anchors.get(entry.sequence, entry.hash) != entry.hash:
            return ChainCheck(length, head, f"The log was rewritten by entry {entry.sequence}.")
        length, head = entry.sequence, entry.hash
    if max(anchors, default=0) > length:
        return ChainCheck(length, head, f"The entries after {length} are missing.")
    return ChainCheck(length, head)
