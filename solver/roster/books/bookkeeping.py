"""What a published period posts to the ledger, and what an absence, a swap or a skip corrects.

There is one rule. A period is worth what its duties, as they now stand, earn and owe; whatever
differs from what it has posted so far is posted as a correction. Only work that is credited falls
due, so a period's postings always sum to zero.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import date, timedelta
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from evenhand.solver.roster.books.accounts import movements
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus


@dataclass(frozen=True)
class Presence:
    """One person's part in one period. The sets are of days on which they are not there."""

    share: Fraction
    planned: frozenset[date] = frozenset()
    """As was known when the period was allocated."""
    away: frozenset[date] = frozenset()
    backdated: frozenset[date] = frozenset()
    """Those of `away` that were told only after the period had ended."""
    exempt: frozenset[str] = frozenset()
    """The items that are for a group which they are not in."""

    def told(self, away: frozenset[date], *, over: bool) -> Presence:
        """With these days away. Once the period is over, only backdating can be taken back.

        So clearing old absences out of a document moves no balance.
        """
        if not over:
            return replace(self, away=away)
        known = self.away - self.backdated
        return replace(self, away=known | away, backdated=away - known)

    def now(self, duty: Duty) -> Fraction:
        """The part of the duty that they are there for.

        An absence that is told late takes only the days' work that starts on its days. So falling
        ill on Tuesday leaves Monday's night alone, and takes a seventh of a week on call.
        """
        if duty.timing is not Timing.CLOCK or not self.away:
            return _part(duty, self.away)
        days = duty.days[: max(round((duty.end - duty.start) / timedelta(1)), 1)]
        there = Fraction(sum(day not in self.away for day in days), len(days))
        return there * _part(duty, self.away & self.planned)

    def as_planned(self, duty: Duty) -> Fraction:
        return _part(duty, self.planned)


@dataclass(frozen=True)
class DutyOutcome:
    """A duty, and what became of it."""

    duty: Duty
    status: DutyStatus = DutyStatus.PLANNED
    barred: bool = False
    """Whether its holder has said, since getting it, that they are not free for it."""
    excused: frozenset[date] = frozenset()
    """Days on which they did it although they are away: until they were relieved, say."""


class PostingKind(StrEnum):
    DUE = "due"
    DONE = "done"
    CORRECTION = "correction"


class AccountKey(NamedTuple):
    person: str
    item: str


@dataclass(frozen=True)
class Quantity:
    """Above zero is work done, and below it work due."""

    copies: Fraction = Fraction(0)
    effort: Fraction = Fraction(0)

    def __add__(self, other: Quantity) -> Quantity:
        return Quantity(self.copies + other.copies, self.effort + other.effort)

    def __neg__(self) -> Quantity:
        return Quantity(-self.copies, -self.effort)

    def __bool__(self) -> bool:
        return bool(self.copies or self.effort)


class Movement(NamedTuple):
    kind: PostingKind
    key: AccountKey
    quantity: Quantity


def credit(outcome: DutyOutcome, holder: Presence | None) -> Fraction:
    """How much of a duty counts as done by the person who has it.

    One that nobody has ticked is taken as done, so that a rota needs no ticking off; but only as
    far as its holder was there for it as planned. A late absence therefore shrinks credit along
    with what is due, and cannot turn a debt into a lead.
    """
    duty = outcome.duty
    if duty.person is None or outcome.status in (DutyStatus.SKIPPED, DutyStatus.UNDONE):
        return Fraction(0)
    if outcome.barred and outcome.status is not DutyStatus.DONE:
        return Fraction(0)
    if outcome.status is DutyStatus.DONE or holder is None:
        return Fraction(1)
    if excused := outcome.excused:
        holder = replace(holder, planned=holder.planned - excused, away=holder.away - excused)
    now, planned = holder.now(duty), holder.as_planned(duty)
    return now / planned if now < planned else Fraction(bool(now))


def dues(duty: Duty, people: Mapping[str, Presence]) -> dict[str, Fraction]:
    """Each person's part of a duty. If it turns out that nobody is there, the parts as planned."""
    people = {name: person for name, person in people.items() if duty.item not in person.exempt}
    for there in (Presence.now, Presence.as_planned):
        weights = {name: person.share * there(person, duty) for name, person in people.items()}
        if whole := sum(weights.values()):
            return {name: weight / whole for name, weight in weights.items() if weight}
    return {}


def worth(outcomes: Iterable[DutyOutcome], people: Mapping[str, Presence]) -> list[Movement]:
    """What a period posts when it is published."""
    exempt = frozenset[str]().union(*(person.exempt for person in people.values()))
    absences = any(person.away or person.planned for person in people.values())
    known: dict[object, dict[str, Fraction]] = {}

    def owed(duty: Duty) -> dict[str, Fraction]:
        key = absences and (duty.timing, duty.start, duty.end), duty.item in exempt and duty.item
        if key not in known:
            known[key] = dues(duty, people)
        return known[key]

    credits = ((one.duty, credit(one, people.get(one.duty.person or ""))) for one in outcomes)
    totals: defaultdict[tuple[PostingKind, AccountKey], Quantity] = defaultdict(Quantity)
    for person, duty, copies, effort in movements(credits, owed, lambda duty: duty.item):
        kind = PostingKind.DONE if copies > 0 else PostingKind.DUE
        totals[kind, AccountKey(person, duty.item)] += Quantity(Fraction(copies), Fraction(effort))
    return [Movement(kind, key, quantity) for (kind, key), quantity in totals.items()]


def corrections(posted: Iterable[Movement], wanted: Iterable[Movement]) -> list[Movement]:
    """What has to be posted on top of `posted` to come to `wanted`."""
    short: defaultdict[AccountKey, Quantity] = defaultdict(Quantity)
    for _, key, quantity in wanted:
        short[key] += quantity
    for _, key, quantity in posted:
        short[key] += -quantity
    return [Movement(PostingKind.CORRECTION, *entry) for entry in short.items() if entry[1]]


def net(movements: Iterable[Movement]) -> dict[str, Fraction]:
    """What these add to each person's balance."""
    totals: defaultdict[str, Fraction] = defaultdict(Fraction)
    for _, key, quantity in movements:
        totals[key.person] += quantity.effort
    return dict(totals)


def _part(duty: Duty, away: frozenset[date]) -> Fraction:
    """1 or 0 for a dated duty. For another, the part of its days that are not among these."""
    if not away:
        return Fraction(1)
    there = [day not in away for day in duty.days]
    return Fraction(all(there)) if duty.dated else Fraction(sum(there), len(there))
