"""What a draft was worked out from, as digests, so that an edit redoes only what it reaches."""

from __future__ import annotations

import hashlib
from collections.abc import Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date, timedelta
from fractions import Fraction

from pydantic import BaseModel, ConfigDict

from evenhand.solver.dates import Days, When, Wish
from evenhand.solver.plan import Task
from evenhand.solver.problem import Guarantee, Person, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Busy
from evenhand.solver.roster.books.opening import Opening, write_busy
from evenhand.solver.roster.calendar import Calendar
from evenhand.solver.roster.duties import write_duties
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.rules import reach
from evenhand.store.rotas.directory import Directory


class Inputs(BaseModel):
    """What the document says of a draft's days."""

    model_config = ConfigDict(frozen=True, defer_build=True)

    aims: str
    """Wishes, soft rules, tallies and costs: what makes one valid roster better than another."""
    pins: str
    """With those of later days that rules can reach."""
    facts: str
    """Everything else: the duties, the rules, and who is there."""
    renamings: int

    @classmethod
    def of(cls, directory: Directory, span: Span, task: Task) -> Inputs:
        problem = directory.problem
        longest = max((when.minutes or 0 for i in problem.items for when in i.when), default=0)
        first, last = span.first_day, (span.end + timedelta(minutes=longest)).date()
        window, wished = _Window(problem, first, last), _Window(problem, first, span.last_day)
        wishes = [(p.name, own) for p in problem.people if (own := wished.of(p.wishes))]
        soft = [rule for rule in problem.rules if rule.soft]
        aims = task, wishes, soft, problem.even, problem.objective, problem.penalties
        near = sorted(repr(p) for p in problem.pins if first <= p.day <= last + reach(problem))
        facts = span.end, window.of(replace(problem, pins=(), title=""))
        digests = {"aims": _digest(aims), "pins": _digest(near), "facts": _digest(facts)}
        return cls(**digests, renamings=directory.rota.renamings)

    def has_other_aims(self, earlier: Inputs) -> bool:
        """A renaming changes the digest too, and is no reason to start afresh."""
        return self.aims != earlier.aims and self.renamings == earlier.renamings


class Basis(BaseModel):
    model_config = ConfigDict(frozen=True, defer_build=True)

    version: int
    inputs: Inputs
    guarantee: Guarantee
    opening: str = ""
    closing: str = ""
    """Of the duties before it that rules can see, and of those that it leaves for the next."""
    busy: str = ""
    before: dict[str, Fraction] = {}
    after: dict[str, Fraction] = {}
    """The balances, by name."""
    faults: int = 0
    most_drift: Fraction = Fraction(0)
    """How far from zero a balance may get before the draft is searched for again."""

    def opening_with(self, balances: Mapping[str, Fraction]) -> Basis:
        """For the same duties."""
        after = {n: self.after[n] - self.before[n] + balances.get(n, 0) for n in self.after}
        before = {name: balances.get(name, Fraction(0)) for name in self.after}
        return self.model_copy(update={"before": before, "after": after})


def digest_of(opening: Opening) -> str:
    return _digest((sorted(map(repr, write_duties(opening.nearby))), sorted(opening.turns.items())))


def digest_of_busy(busy: Busy) -> str:
    return _digest(write_busy(busy))


def faults_in(period: Period) -> int:
    return len(period.certificate.broken_rules or ()) + (not period.fair)


def drift_of(problem: Problem, balances: Mapping[str, Fraction]) -> Fraction:
    sharers = (person.name for person in problem.people if person.share)
    return max((abs(balances.get(name, Fraction(0))) for name in sharers), default=Fraction(0))


class _Window:
    """Restates any part of a problem with only what it says of some days."""

    def __init__(self, problem: Problem, first: date, last: date) -> None:
        self._calendar, self._first, self._last = Calendar(problem), first, last

    def of(self, value: object) -> object:
        """None for what is only about other days."""
        if isinstance(value, tuple):
            return [seen for part in value if (seen := self.of(part)) is not None]
        if isinstance(value, Days):
            days = list(self._calendar.within(value, self._first, self._last))
            return (days, getattr(value, "what", ())) if days else None
        if isinstance(value, When | Wish) and self.of(value.days) is None:
            return None
        if isinstance(value, Person):
            first, last = value.first_day or self._first, value.last_day or self._last
            value = replace(
                value, first_day=max(first, self._first), last_day=min(last, self._last)
            )
        if is_dataclass(value):
            return [self.of(getattr(value, field.name)) for field in fields(value) if field.compare]
        return value


def _digest(value: object) -> str:
    return hashlib.sha256(repr(value).encode()).hexdigest()[:32]
