"""What every kind of rule declares: its parameters, reach, sentence and violations."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from functools import cache
from typing import TYPE_CHECKING, Any, ClassVar, Self

from evenhand.solver.dates import Days
from evenhand.solver.phrases import listed
from evenhand.solver.roster.explanations import words

if TYPE_CHECKING:
    from evenhand.solver.problem import Amount, Item, Number, Person, Problem
    from evenhand.solver.recurrence import Span
    from evenhand.solver.roster.calendar import Calendar
    from evenhand.solver.roster.duties import Duty
    from evenhand.solver.roster.timeline import Horizon, Timeline


class ParameterType(StrEnum):
    WHOLE = "whole"
    NUMBER = "number"
    WEIGHT = "weight"
    CHOICE = "choice"
    DAYS = "days"
    """A set of days."""
    GROUP = "group"
    PEOPLE = "people"
    WHO = "who"
    """One or more people or groups."""
    WHAT = "what"
    """One or more items or categories."""


@dataclass(frozen=True)
class Parameter:
    """A field of a rule. `key` is its path in the document, such as `run.min`."""

    key: str
    type: ParameterType
    label: str
    choices: Sequence[StrEnum] = ()
    least: int = 0
    most: int = 1_000_000
    attribute: str = ""
    required: bool = False
    default: Any = None


def parameter(
    key: str, type: ParameterType, label: str, default: Any = MISSING, **more: Any
) -> Any:
    """Declares a dataclass field that documents, workbooks and the editor all know."""
    stated = {"required": True} if default is MISSING else {"default": default}
    declared = Parameter(key, type, label, **stated, **more)
    return field(default=default, metadata={"parameter": declared})


@dataclass(frozen=True)
class Violation:
    """Read as "`subject` has `what`". A soft rule costs its weight times the `amount`."""

    duties: Sequence[Duty]
    subject: str
    what: str
    amount: Amount = 1
    days: tuple[date, date] | None = None
    """Where the fault is a duty that is lacking, the first and last day on which it could be."""


@dataclass(frozen=True, kw_only=True)
class Rule(ABC):
    """A rule binds the people of `who`, and sees the duties of `what` that start `on` its days."""

    TITLE: ClassVar[str]
    MARKERS: ClassVar[tuple[str, ...]]
    """The fields of a document's rule by which this kind is told from the others."""

    who: tuple[str, ...] = parameter("who", ParameterType.WHO, "Who", ())
    what: tuple[str, ...] = parameter("what", ParameterType.WHAT, "Which duties", ())
    on: Days | None = parameter("on", ParameterType.DAYS, "On which days", None)
    weight: Number | None = parameter("weight", ParameterType.WEIGHT, "Cost of missing it", None)
    groups: frozenset[str] = field(default=frozenset(), compare=False)
    """Those of `who` that are groups, which only a sentence needs to know."""

    @classmethod
    @cache
    def parameters(cls) -> tuple[Parameter, ...]:
        return tuple(
            replace(f.metadata["parameter"], attribute=f.name)
            for f in fields(cls)
            if "parameter" in f.metadata
        )

    @abstractmethod
    def clause(self) -> str:
        """What it asks, without its days or its weight."""

    @abstractmethod
    def violations(self, timelines: Sequence[Timeline], horizon: Horizon) -> Iterator[Violation]:
        """`timelines` are everyone's, bound or not."""

    def faults(self) -> Iterator[tuple[str, str]]:
        """The key and the fault of each parameter that cannot go with the others."""
        return iter(())

    def reach(self, problem: Problem) -> int:
        """How many days apart two duties can start, and still bear on each other."""
        return 0

    def looks_ahead_to(self, problem: Problem, span: Span, last_end: datetime) -> datetime:
        """Until when a period's duties, which end by `last_end`, constrain later ones."""
        return span.end + timedelta(self.reach(problem))

    def block(self, problem: Problem, item: Item) -> Amount:
        """The effort of the most duties that this rule can tie to one of the item's, with it."""
        return 0

    @property
    def soft(self) -> bool:
        return self.weight is not None

    @property
    def asks_for_duties(self) -> bool:
        """Whether one duty fewer can break it. The search then moves whole blocks of days."""
        return False

    def binds(self, person: Person) -> bool:
        return person.is_among(self.who)

    def covers(self, item: Item) -> bool:
        return item.is_among(self.what)

    def sees(self, duty: Duty, calendar: Calendar) -> bool:
        return self.covers(calendar.problem.item(duty.item)) and calendar.has(self.on, duty.day)

    def sentence(self) -> str:
        on = f", {words.days(self.on)}" if self.on else ""
        soft = f", where that can be had (weight {self.weight})" if self.soft else ""
        return f"{self.clause()}{on}{soft}."

    def names(self, *types: ParameterType) -> set[str]:
        """The names in its parameters of these types."""
        values = (getattr(self, p.attribute) for p in self.parameters() if p.type in types)
        return {
            name for value in values for name in ((value,) if isinstance(value, str) else value)
        }

    def renamed(self, names: Mapping[str, str], *types: ParameterType) -> Self:
        """With new names in its parameters of these types."""

        def new(value: str | tuple[str, ...]) -> Any:
            return names.get(value, value) if isinstance(value, str) else tuple(map(new, value))

        own = (p.attribute for p in self.parameters() if p.type in types)
        return replace(self, **{attribute: new(getattr(self, attribute)) for attribute in own})

    @property
    def _subject(self) -> str:
        if self.groups.issuperset(self.who):
            return f"Everyone in {words.either(self.who)}" if self.who else "Everyone"
        each = [f"everyone in {name}" if name in self.groups else name for name in self.who]
        return f"Each of {listed(each)}" if each[1:] else each[0]

    def _duties(self, *, plural: bool = True) -> str:
        return f"{words.either(self.what)} {'duties' if plural else 'duty'}".strip()


@dataclass(frozen=True, kw_only=True)
class PersonalRule(Rule):
    """A rule that one person's duties keep or break by themselves, so a receipt can check it."""

    @abstractmethod
    def violations_of(self, timeline: Timeline) -> Iterator[Violation]: ...

    def violations(self, timelines: Sequence[Timeline], horizon: Horizon) -> Iterator[Violation]:
        for timeline in timelines:
            if self.binds(timeline.person):
                yield from self.violations_of(timeline)

    def seen(self, timeline: Timeline) -> Sequence[Duty]:
        if not (self.what or self.on):
            return timeline.duties
        return [duty for duty in timeline.duties if self.sees(duty, timeline.horizon.calendar)]
