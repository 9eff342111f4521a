"""The hash chain of an organisation's audit log."""

from __future__ import annotations

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from evenhand.audit.canonical import canonical, digest, timestamp

GENESIS = "0" * 64
ERASURES = ("problem.erased", "address.erased")


@dataclass(frozen=True)
class ChainEntry:
    organisation_id: str
    sequence: int
    at: datetime
    actor: str
    action: str
    subject: str
    details: dict[str, Any]
    previous: str
    hash: str = ""
    erased: bool = False
    """Words were taken out, so it no longer gives its hash. The last erasure vouches for it."""

    def content(self) -> dict[str, Any]:
        fields = {**vars(self), "at": timestamp(self.at)}
        del fields["hash"], fields["erased"]
        return fields

    def hashed(self) -> ChainEntry:
        return replace(self, hash=digest(self.content()))


@dataclass(frozen=True)
class ChainCheck:
    entries: int
    head: str
    fault: str | None = None
    erased: int = 0

    @property
    def intact(self) -> bool:
        return self.fault is None


def remains(erased: Iterable[ChainEntry]) -> str:
    """What an erasure states of all the entries that have lost words so far."""
    running = hashlib.sha256()
    for entry in erased:
        running.update(canonical(entry.content()))
    return running.hexdigest()


def check_chain(entries: Iterable[ChainEntry], anchors: Mapping[int, str]) -> ChainCheck:
    """Recompute the chain. `anchors` are hashes known from elsewhere, by their entry's number."""
    length, head, erased = 0, GENESIS, list[ChainEntry]()
    vouched = remains([])
    for entry in entries:
        if fault := _fault(entry, length + 1, head, anchors):
            return ChainCheck(length, head, fault)
        if entry.erased:
            erased.append(entry)
        if entry.action in ERASURES:
            vouched = entry.details.get("remains", "")
        length, head = entry.sequence, entry.hash
    fault = None
    if max(anchors, default=0) > length:
        fault = f"The entries after {length} are missing."
    elif remains(erased) != vouched:
        fault = "An entry has been changed under cover of an erasure."
    return ChainCheck(length, head, fault, len(erased))


def _fault(entry: ChainEntry, place: int, head: str, anchors: Mapping[int, str]) -> str | None:
    if entry.sequence != place or entry.previous != head:
        return f"Entry {place} is missing or out of place."
    if not entry.erased and entry != entry.hashed():
        return f"Entry {place} has been changed."
    if anchors.get(place, entry.hash) != entry.hash:
        return f"The log was rewritten by entry {place}."
    if entry.action in ERASURES and entry.details.get("intact") is not True:
        return f"The log had been changed before the erasure of entry {place}."
    return None
