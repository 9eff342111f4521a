"""The rules that a roster can state. They bind dated duties, across the ends of periods too.

A duty's day is the local day on which it starts.
"""

from __future__ import annotations

from dataclasses import dataclass, field
from decimal import Decimal
from typing import TYPE_CHECKING, TypeAlias

from evenhand.solver.phrases import counted, listed

if TYPE_CHECKING:
    from evenhand.solver.problem import Item, Person


@dataclass(frozen=True, kw_only=True)
class _Narrowed:
    """A rule sees only the people that `who` names, and the duties of what `what` names."""

    who: str | None = None
    what: str | None = None
    of_group: bool = field(default=False, compare=False)
    """Whether `who` is a group, which only a sentence needs to know."""

    def binds(self, person: Person) -> bool:
        return self.who in (None, person.name, *person.groups)

    def covers(self, item: Item) -> bool:
        return self.what in (None, item.name, *item.categories)

    @property
    def _subject(self) -> str:
        return f"Everyone in {self.who}" if self.of_group else self.who or "Everyone"

    @property
    def _at(self) -> str:
        return f" at {self.what}" if self.what else ""

    def _duties(self, plural: bool = True) -> str:
        return f"{self.what or ''} {'duties' if plural else 'duty'}".strip()


@dataclass(frozen=True)
class Rest(_Narrowed):
    """Real hours from the end of one of a person's duties to the start of their next."""

    hours: int | Decimal

    def sentence(self) -> str:
        hours = "1 hour" if self.hours == 1 else f"{self.hours} hours"
        return f"{self._subject} has at least {hours} of rest between {self._duties()}."


@dataclass(frozen=True)
class Cap(_Narrowed):
    """At most `most` of a person's duties start in any `days` days running."""

    most: int
    days: int

    def sentence(self) -> str:
        window = "a day" if self.days == 1 else f"in any {counted(self.days, 'day')}"
        return f"{self._subject} has at most {self.most} {self._duties(self.most != 1)} {window}."


@dataclass(frozen=True)
class Together(_Narrowed):
    """On any day, all of these people have a duty, or none of them has."""

    people: tuple[str, ...]

    def sentence(self) -> str:
        return f"{listed(self.people)} serve{self._at} on the same days, and only then."


@dataclass(frozen=True)
class Apart(_Narrowed):
    """On any day, at most one of these people has a duty."""

    people: tuple[str, ...]

    def sentence(self) -> str:
        return f"{listed(self.people)} never serve{self._at} on the same day."


@dataclass(frozen=True)
class Needs(_Narrowed):
    """An occurrence that anyone bound by the rule serves at has someone of the group.

    So where nobody of the group can come, its places stay open.
    """

    group: str

    def sentence(self) -> str:
        beside = f" with {'someone from ' * self.of_group}{self.who}" if self.who else ""
        return f"Every {self._duties(plural=False)}{beside} has someone from {self.group}."


Rule: TypeAlias = Rest | Cap | Together | Apart | Needs
