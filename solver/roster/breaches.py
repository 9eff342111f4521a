"""Which rules some duties break, decided from the problem and the duties alone."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, timedelta
from fractions import Fraction
from itertools import takewhile
from typing import Any

from evenhand.solver.phrases import listed
from evenhand.solver.problem import Amount, Person, Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.attendance import Attendance, Bar, Busy
from evenhand.solver.roster.calendar import DAY
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules import reach
from evenhand.solver.roster.rules.base import Violation
from evenhand.solver.roster.rules.successions import closer_than
from evenhand.solver.roster.timeline import Horizon, Timeline


@dataclass(frozen=True)
class Breach:
    rule: int | str
    """A rule's position in the problem; or `overlap`, `twice` or a `Bar`, which always hold."""
    violation: Violation

    @property
    def duties(self) -> tuple[Duty, ...]:
        return tuple(self.violation.duties)

    @property
    def amount(self) -> Amount:
        return self.violation.amount

    @property
    def people(self) -> list[str]:
        holders = dict.fromkeys(duty.person for duty in self.duties if duty.person)
        return list(holders) or [self.violation.subject]

    @property
    def days(self) -> tuple[date, date]:
        """The first and last day of what is lacking, or else of its duties."""
        return self.violation.days or (self.duties[0].day, self.duties[-1].day)

    @property
    def sentence(self) -> str:
        return f"{self.violation.subject} has {self.violation.what}."

    @property
    def would(self) -> str:
        """The same of a change that is only proposed."""
        return f"{self.violation.subject} would have {self.violation.what}."

    def is_within(self, known: Breach) -> bool:
        """Whether it is no more than a breach that was known already."""
        if self.rule != known.rule or bool(self.violation.days) != bool(known.violation.days):
            return False
        if not self.violation.days:
            return set(self.duties) <= set(known.duties)
        meets = self.days[0] <= known.days[1] and known.days[0] <= self.days[1]
        return meets and self.people == known.people and self.amount <= known.amount

    def to_dict(self) -> dict[str, Any]:
        """No sentence: records hash this, and a better wording must not fail an old one."""
        rule = self.rule if isinstance(self.rule, int) else str(self.rule)
        data = {"rule": rule, "duties": [duty.to_dict() for duty in self.duties]}
        if self.violation.days:
            first, last = map(str, self.days)
            data |= {"person": self.people[0], "from": first, "until": last}
        return data


class Checker:
    """`duties` are to be judged, and `nearby` are others within the rules' reach.

    `span` is their period. Without it, it is found from the schedule.
    """

    def __init__(self, problem: Problem, busy: Busy | None = None) -> None:
        self.problem, self.attendance = problem, Attendance(problem, busy)
        self._reach = reach(problem)

    def breaches(
        self, duties: Sequence[Duty], nearby: Sequence[Duty] = (), span: Span | None = None
    ) -> Iterator[Breach]:
        """Those of the hard rules, and of what always holds."""
        yield from filter(None, map(self.barred, (duty for duty in duties if duty.person)))
        yield from self._judge(duties, nearby, span, soft=False)

    def misses(
        self, duties: Sequence[Duty], nearby: Sequence[Duty] = (), span: Span | None = None
    ) -> Iterator[Breach]:
        """Those of the soft rules."""
        if any(rule.soft for rule in self.problem.rules):
            yield from self._judge(duties, nearby, span, soft=True)

    def new_breaches(
        self,
        before: Sequence[Duty],
        after: Sequence[Duty],
        nearby: Sequence[Duty] = (),
        span: Span | None = None,
    ) -> list[Breach]:
        """What a change such as a swap would break that was not broken already."""
        if not (found := list(self.breaches(after, nearby, span))):
            return []
        old = list(self.breaches(before, nearby, span))
        return [breach for breach in found if not any(map(breach.is_within, old))]

    def barred(self, duty: Duty) -> Breach | None:
        """Why its holder may not have this duty, whatever else they hold."""
        person, item = self._person(duty.person or ""), self.problem.item(duty.item)
        if (bar := self.attendance.bar(person, duty)) is None:
            return None
        reason = {
            Bar.NOT_THEIRS: f"it is kept for {listed(list(dict.fromkeys(item.to)))}",
            Bar.NOT_IN_GROUP: f"is not in {item.group}",
            Bar.NO_SHARE: "has no share in the rota",
            Bar.CANNOT: "cannot do it",
            Bar.AWAY: "is away",
            Bar.UNAVAILABLE: "is not available",
            Bar.BUSY: "is busy elsewhere then",
        }[bar]
        return Breach(bar, Violation([duty], person.name, f"{words.named(duty)}, but {reason}"))

    def horizon(self, periods: Sequence[Span], nearby: Sequence[Duty]) -> Horizon:
        """A rota may have begun after its schedule did, so the past is known only from `nearby`."""
        first, last = periods[0].first_day, periods[-1].last_day
        earliest = min((duty.start for duty in nearby), default=periods[0].start)
        if earliest < periods[0].start:
            own = (
                next(spans(self.problem.schedule, earliest), None)
                if self.problem.schedule
                else None
            )
            began = min(own.first_day if own else first, earliest.date())
            first = max(began, first - self._reach)
        if schedule := self.problem.schedule:  # A day with no duties is known without being told.
            limit = max(schedule.start.date(), periods[0].first_day - self._reach)
            while first > limit and not self.attendance.calendar.starting_on(first - DAY):
                first -= DAY
        later = (duty.day for duty in nearby if duty.starts_from(periods[-1].end))
        return Horizon(self.attendance, first, max([last, *later]), tuple(periods))

    def _judge(
        self, duties: Sequence[Duty], nearby: Sequence[Duty], span: Span | None, *, soft: bool
    ) -> Iterator[Breach]:
        dated = [duty for duty in duties if duty.dated]
        if not (dated or (span and self.problem.has_dates)):
            return
        own, slots = {duty for duty in dated if duty.person}, {duty.slot for duty in duties}
        others = [d for d in nearby if d.person and d.dated and d.slot not in slots]
        horizon = self.horizon([span] if span else self._periods_of(dated), others)
        timelines = self._timelines([*own, *others], horizon)
        first, last = horizon.periods[0].first_day, horizon.periods[-1].last_day
        found = [] if soft else [breach for line in timelines for breach in _clashes(line)]
        for position, rule in enumerate(self.problem.rules):
            if rule.soft == soft:
                found += [Breach(position, v) for v in rule.violations(timelines, horizon)]
        for breach in found:
            lacking = breach.violation.days
            if not own.isdisjoint(breach.duties) or (
                lacking and lacking[0] <= last and first <= lacking[1]
            ):
                yield breach

    def _periods_of(self, dated: Sequence[Duty]) -> list[Span]:
        first, last = min(duty.start for duty in dated), max(duty.start for duty in dated)
        schedule = self.problem.schedule
        later = spans(schedule, first - timedelta(1)) if schedule else ()
        near = takewhile(lambda span: span.start <= last + timedelta(1), later)
        found = [span for span in near if any(duty.starts_in(span) for duty in dated)]
        covered = all(any(duty.starts_in(span) for span in found) for duty in dated)
        return found if covered else [Span(first, last + timedelta(1))]

    def _timelines(self, duties: Sequence[Duty], horizon: Horizon) -> list[Timeline]:
        """Everyone's, in the order of their first duties."""
        held: dict[str, list[Duty]] = defaultdict(list)
        for duty in sorted(duties, key=lambda duty: duty.order):
            held[duty.person or ""].append(duty)
        idle = [p.name for p in self.problem.people if p.share and p.name not in held]
        return [Timeline(self._person(name), held[name], horizon) for name in [*held, *idle]]

    def _person(self, name: str) -> Person:
        """Someone who has since been removed has no share and no groups."""
        position = self.problem.person_positions.get(name)
        return Person(name, Fraction(0)) if position is None else self.problem.people[position]


def _clashes(timeline: Timeline) -> Iterator[Breach]:
    name = timeline.person.name
    for first, second in closer_than(timedelta.resolution, timeline.duties):
        pair, named = [first, second], words.named(first)
        if first.occurrence == second.occurrence:
            yield Breach("twice", Violation(pair, name, f"two places at {named}"))
        elif first.timing is second.timing is Timing.CLOCK and second.start < first.end:
            both = f"{named} and {words.named(second)}, which overlap"
            yield Breach("overlap", Violation(pair, name, both))
