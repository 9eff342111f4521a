"""What verification found."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any, Literal

About = Literal["genuine", "fair"]


@dataclass(frozen=True)
class Check:
    """`statement` says in plain words what was found, whichever way it went."""

    passed: bool
    statement: str
    about: About = "genuine"

    @classmethod
    def of(cls, passed: object, if_passed: str, if_failed: str, about: About = "genuine") -> Check:
        return cls(bool(passed), if_passed if passed else if_failed, about)


@dataclass(frozen=True)
class Report:
    subject: str
    checks: tuple[Check, ...]
    cannot_prove: tuple[str, ...]
    story: tuple[str, ...] = ()
    """How the result came about, as the file tells it."""

    @property
    def genuine(self) -> bool:
        """Whether it is as it was signed, and all that it states is as recomputed."""
        return all(check.passed for check in self.checks if check.about == "genuine")

    @property
    def fair(self) -> bool | None:
        """Whether it shows a fair result. A file that is not genuine shows nothing either way."""
        return self.verified if self.genuine else None

    @property
    def verified(self) -> bool:
        """Genuine and fair."""
        return all(check.passed for check in self.checks)

    @property
    def conclusion(self) -> str:
        if not self.genuine:
            return "Not genuine, so it shows nothing about fairness."
        if self.fair:
            return "Every check passes. It is genuine and fair."
        return "Genuine: this is a true record. But what it records is not shown to be fair."

    def to_dict(self) -> dict[str, Any]:
        return {
            "verified": self.verified,
            "genuine": self.genuine,
            "fair": self.fair,
            "subject": self.subject,
            "checks": [vars(check).copy() for check in self.checks],
            "cannot_prove": list(self.cannot_prove),
            "story": list(self.story),
        }
