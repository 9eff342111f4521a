"""From a commitment, its secret and outside inputs to one ticket. docs/audit.md specifies it."""

from __future__ import annotations

import hashlib
import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import Any


class Source(StrEnum):
    """Where a draw's outside randomness comes from."""

    SERVER = "server"
    PARTICIPANTS = "participants"
    PUBLIC = "public"

    @property
    def protection(self) -> str:
        return _PROTECTION[self]


_PROTECTION = {
    Source.SERVER: (
        "The server's secret alone decided this draw. That protects against a redraw by the "
        "organiser, but not against whoever runs the server."
    ),
    Source.PARTICIPANTS: (
        "The participants' own words are mixed into this draw. That protects against anyone who "
        "lacks the server's secret, but not against its operator together with the last to answer."
    ),
    Source.PUBLIC: (
        "A public value, unknown when the odds were fixed, is mixed into this draw. That protects "
        "against the server's operator too, if you held the commitment beforehand and have "
        "checked the value at its source."
    ),
}


@dataclass(frozen=True)
class Input:
    """Outside randomness: a participant's text under their name, or the public value's."""

    name: str
    text: str


@dataclass(frozen=True)
class Draw:
    ticket: int
    outcome: int
    commitment: str

    def to_dict(self) -> dict[str, Any]:
        return {"ticket": str(self.ticket), "outcome": self.outcome, "commitment": self.commitment}


def derive_ticket(commitment: str, secret: bytes, inputs: Sequence[Input], tickets: int) -> int:
    """A ticket below `tickets`, each equally likely however many there are.

    SHAKE-256 gives as many bits as the highest ticket has. A number that is too high is thrown
    away whole and the next attempt is tried, since reducing it would favour the low tickets.
    """
    fields = [b"evenhand draw 1", bytes.fromhex(commitment), secret]
    for entry in inputs:
        fields += [entry.name.encode(), entry.text.encode()]
    seed = hashlib.sha256(b"".join(len(f).to_bytes(8, "big") + f for f in fields)).digest()
    bits = (tickets - 1).bit_length()
    streams = (hashlib.shake_256(seed + n.to_bytes(8, "big")) for n in itertools.count())
    numbers = (int.from_bytes(s.digest((bits + 7) // 8), "big") % (1 << bits) for s in streams)
    return next(number for number in numbers if number < tickets)
