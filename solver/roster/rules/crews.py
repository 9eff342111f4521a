"""Rules about who serves with whom."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date

from evenhand.solver.phrases import listed
from evenhand.solver.problem import Person
from evenhand.solver.roster.duties import Duty, Occurrence
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules.base import ParameterType, Rule, Violation, parameter
from evenhand.solver.roster.timeline import Horizon, Timeline


@dataclass(frozen=True, kw_only=True)
class Company(Rule):
    """It names its own people, and so has no `who`."""

    who: tuple[str, ...] = ()
    people: tuple[str, ...] = ()

    def faults(self) -> Iterator[tuple[str, str]]:
        if len(self.people) < 2:
            yield self.MARKERS[0], "Name at least two different people."

    def _days(
        self, timelines: Sequence[Timeline], horizon: Horizon
    ) -> Iterator[tuple[date, list[Duty], list[str]]]:
        """Each day on which any of them serves, with their duties and their names."""
        theirs = (d for line in timelines if line.person.name in self.people for d in line.duties)
        days: dict[date, list[Duty]] = defaultdict(list)
        for duty in sorted(theirs, key=lambda duty: duty.order):
            if self.sees(duty, horizon.calendar):
                days[duty.day].append(duty)
        for day, held in days.items():
            yield day, held, [name for name in self.people if any(d.person == name for d in held)]

    @property
    def _at(self) -> str:
        return f" at {words.either(self.what)}" if self.what else ""


@dataclass(frozen=True, kw_only=True)
class Together(Company):
    """On any day, all of these people have a duty, or none of them has."""

    TITLE = "Together"
    MARKERS = ("together",)

    people: tuple[str, ...] = parameter("together", ParameterType.PEOPLE, "On the same days")

    def clause(self) -> str:
        return f"{listed(self.people)} serve{self._at} on the same days, and only then"

    def violations(self, timelines: Sequence[Timeline], horizon: Horizon) -> Iterator[Violation]:
        for day, held, serving in self._days(timelines, horizon):
            if absent := [name for name in self.people if name not in serving]:
                yield Violation(
                    held, serving[0], f"a duty on {words.day(day)} without {listed(absent)}"
                )


@dataclass(frozen=True, kw_only=True)
class Apart(Company):
    """On any day, at most one of these people has a duty."""

    TITLE = "Apart"
    MARKERS = ("apart",)

    people: tuple[str, ...] = parameter("apart", ParameterType.PEOPLE, "Never on the same day")

    def clause(self) -> str:
        return f"{listed(self.people)} never serve{self._at} on the same day"

    def violations(self, timelines: Sequence[Timeline], horizon: Horizon) -> Iterator[Violation]:
        for day, held, (first, *others) in self._days(timelines, horizon):
            if others:
                beside = f"as well as {listed(others)}, and they are to be kept apart"
                yield Violation(held, first, f"a duty on {words.day(day)} {beside}", len(others))


@dataclass(frozen=True, kw_only=True)
class Needs(Rule):
    """A crew with anyone bound from outside the group has at least so many from it.

    So where too few of the group can come, the other places stay open.
    """

    TITLE = "Someone qualified"
    MARKERS = ("needs",)

    group: str = parameter("needs", ParameterType.GROUP, "From the group")
    least: int = parameter("min", ParameterType.WHOLE, "At least", 1, least=1)

    def clause(self) -> str:
        whom = words.either([f"someone from {n}" if n in self.groups else n for n in self.who])
        needed = "someone" if self.least == 1 else f"at least {self.least}"
        duty = self._duties(plural=False) + (f" with {whom}" if whom else "")
        return f"Every {duty} has {needed} from {self.group}"

    def needs_company(self, person: Person) -> bool:
        return self.binds(person) and self.group not in person.groups

    def violations(self, timelines: Sequence[Timeline], horizon: Horizon) -> Iterator[Violation]:
        people = {line.person.name: line.person for line in timelines}
        crews: dict[Occurrence, list[Duty]] = defaultdict(list)
        for duty in sorted((d for line in timelines for d in line.duties), key=lambda d: d.order):
            if self.sees(duty, horizon.calendar):
                crews[duty.occurrence].append(duty)
        for copies in crews.values():
            crew = [people[duty.person or ""] for duty in copies]
            members = sum(self.group in person.groups for person in crew)
            if members < self.least and any(map(self.needs_company, crew)):
                what = f"only {members}" if members else "nobody"
                least = f", where the least is {self.least}" if self.least > 1 else ""
                subject = words.named(copies[0])
                yield Violation(
                    copies, subject, f"{what} from {self.group}{least}", self.least - members
                )
