"""The ways in which a request can fail that are the user's to know about."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Fault:
    """One thing wrong or doubtful in some input, and where: `people[2].share`, `cell C4`."""

    place: str
    message: str

    def __str__(self) -> str:
        return f"{self.place}: {self.message}" if self.place else self.message


class EvenhandError(Exception):
    """An error whose message is written for the user."""


class BadInput(EvenhandError, ValueError):
    """Input that cannot be used, with every fault found in it."""

    def __init__(self, faults: Iterable[Fault]) -> None:
        self.faults = tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))

    @classmethod
    def at(cls, place: str, message: str) -> BadInput:
        """The error for a single fault."""
        return cls([Fault(place, message)])


class NoFairAllocation(EvenhandError):
    """No allocation meets the guarantee. `people`, `items` and `quotas` name the cause."""

    def __init__(
        self,
        message: str,
        people: Iterable[str] = (),
        items: Iterable[str] = (),
        quotas: Iterable[str] = (),
    ) -> None:
        super().__init__(message)
        self.people = tuple(people)
        self.items = tuple(items)
        self.quotas = tuple(quotas)


class OutOfTime(EvenhandError):
    """The time limit came before an allocation, or a proof that there is none."""


class Uncertified(EvenhandError):
    """A result failed its own certificate, which is a defect in Evenhand."""

    def __init__(self) -> None:
        super().__init__("The result failed its own certificate, so it is withheld. This is a bug.")
