"""What verification found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Check:
    """`statement` says in plain words what was found, whichever way it went."""

    passed: bool
    statement: str

    @classmethod
    def of(cls, passed: object, if_passed: str, if_failed: str) -> Check:
        return cls(bool(passed), if_passed if passed else if_failed)


@dataclass(frozen=True)
class Report:
    subject: str
    checks: tuple[Check, ...]
    cannot_prove: tuple[str, ...]
    story: tuple[str, ...] = ()
    """How the result came about, as the file tells it."""

    @property
    def verified(self) -> bool:
        return all(check.passed for check in self.checks)

    def to_dict(self) -> dict[str, Any]:
        return {
            "verified": self.verified,
            "subject": self.subject,
            "checks": [vars(check).copy() for check in self.checks],
            "cannot_prove": list(self.cannot_prove),
            "story": list(self.story),
        }
