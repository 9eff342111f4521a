"""A rota with people down the side and days across. Its page, route and downloads all show this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import EffortUnit, Person, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.opening import reach
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty

MOST_DAYS = 366
YEARS = range(2000, 2300)
_HOURS_IN = {EffortUnit.HOURS: Fraction(1), EffortUnit.MINUTES: Fraction(1, 60)}


class Absence(StrEnum):
    NOT_A_MEMBER = "not-a-member"
    """Before their first day, or after their last."""
    AWAY = "away"
    UNAVAILABLE = "unavailable"


@dataclass
class Cell:
    """One person's day."""

    day: date
    absence: Absence | None = None
    duties: list[NamedDuty] = field(default_factory=list)
    """A night stands on the day when it starts, and a longer duty on each of its days."""
    breaches: list[Breach] = field(default_factory=list)


@dataclass(frozen=True)
class Totals:
    duties: int
    effort: Fraction
    hours: Fraction
    """On the clock. A duty with no length has its effort, if that is in minutes or hours."""

    @classmethod
    def of(cls, problem: Problem, held: Sequence[Duty]) -> Totals:
        efforts, hours = (duty.effort for duty in held), (hours_of(problem, d) for d in held)
        return cls(len(held), sum(efforts, Fraction(0)), sum(hours, Fraction(0)))


@dataclass(frozen=True)
class Line:
    """One person's row, or with no name, the row of open duties."""

    person_id: str | None
    name: str | None
    cells: dict[date, Cell]
    undated: list[NamedDuty] = field(default_factory=list)
    counted: list[NamedDuty] = field(default_factory=list)
    """The duties that start on these days, so that no duty is in the totals of two months."""


@dataclass(frozen=True)
class Cover:
    """An item's places on one day."""

    filled: int = 0
    wanted: int = 0


@dataclass(frozen=True)
class Grid:
    problem: Problem
    days: list[date]
    duties: list[NamedDuty]
    """With drafts and periods that wait for review, and without what was skipped."""
    lines: list[Line]
    """Everyone in the rota, and then anyone else who has a duty on these days."""
    open: Line
    breaches: list[Breach]
    who: str | None = None
    """The person or group to whom `lines` are narrowed. Cover still counts everyone."""

    def narrowed_to(self, who: str | None) -> Grid:
        if not who:
            return self
        members = {person.name for person in self.problem.people if who in person.groups}
        if not (lines := [line for line in self.lines if line.name in {who, *members}]):
            raise NotFound("Nobody in this rota has that name, or is in such a group.")
        return replace(self, lines=lines, who=who)

    @property
    def shows_open(self) -> bool:
        return not self.who and any(not duty.person for duty in self.duties)

    @cached_property
    def tallies(self) -> dict[str, frozenset[Duty]]:
        """By name, the duties that each tally counts."""
        weekends = frozenset(duty for duty in self.duties if duty.at_weekend)
        return {"Weekends": weekends} if weekends else {}

    def totals(self, line: Line, tally: str | None = None) -> Totals:
        held = [duty for duty in line.counted if not tally or duty in self.tallies[tally]]
        return Totals.of(self.problem, held)

    @cached_property
    def cover(self) -> dict[str, dict[date, Cover]]:
        """For each item that has a day here, in the document's order."""
        found: defaultdict[str, dict[date, Cover]] = defaultdict(dict)
        for duty in self.duties:
            for day in filter(self.open.cells.__contains__, days_of(duty)):
                so_far = found[duty.item].get(day, Cover())
                found[duty.item][day] = Cover(so_far.filled + bool(duty.person), so_far.wanted + 1)
        order = self.problem.item_positions
        return dict(sorted(found.items(), key=lambda row: order.get(row[0], len(order))))

    @cached_property
    def unpublished(self) -> frozenset[date]:
        """The days with a duty that is drafted, or waits for review."""
        return frozenset(day for duty in self.duties if not duty.published for day in days_of(duty))


def between(scope: Scope, directory: Directory, first: date, last: date) -> Grid:
    """From one local day to another, both included."""
    if first.year not in YEARS:
        raise BadInput.at("from", f"The calendar runs from {YEARS[0]} to {YEARS[-1]}.")
    if not 0 <= (last - first).days < MOST_DAYS:
        raise BadInput.at("until", "The last day must be from the first up to a year after it.")
    days = [first + timedelta(n) for n in range((last - first).days + 1)]
    problem, attendance = directory.problem, directory.checker.attendance
    around = _around(scope, directory, first, last)
    shown = [duty for duty in around if duty.day <= last and first <= _span(duty).last_day]

    def line(person_id: str | None, name: str | None) -> Line:
        person = directory.present.get(person_id or "")
        cells = {day: Cell(day, person and _absence(attendance, person, day)) for day in days}
        return Line(person_id, name, cells)

    lines = {None: line(None, None)} | {
        person.name: line(person_id, person.name) for person_id, person in directory.present.items()
    }
    for duty in shown:
        if duty.person not in lines:
            lines[duty.person] = line(duty.person_id, duty.person)
        _place(duty, lines[duty.person], first)
    # What is over was made under the rules of its day, which need not be today's.
    breaches = list(directory.checker.breaches([d for d in shown if d.end > scope.now], around))
    for breach in breaches:
        for name, day in {(duty.person, duty.day) for duty in breach.duties}:
            if name in lines and day in lines[name].cells:
                lines[name].cells[day].breaches.append(breach)
    unfilled = lines.pop(None)
    return Grid(problem, days, shown, list(lines.values()), unfilled, breaches)


def days_of(duty: Duty) -> Iterable[date]:
    """The days that a duty stands on. An undated one has none, unless its period is one day."""
    span = _span(duty)
    count = span.days if duty.dated or span.days == 1 else 0
    return (span.first_day + timedelta(n) for n in range(count))


def hours_of(problem: Problem, duty: Duty) -> Fraction:
    if duty.timing is Timing.CLOCK and duty.end > duty.start:
        return Fraction((duty.end - duty.start) // timedelta(minutes=1), 60)
    return duty.effort * _HOURS_IN[problem.unit] if problem.unit in _HOURS_IN else Fraction(0)


def zone_of(problem: Problem) -> str:
    """A rota that has ended may since have lost its schedule."""
    return problem.schedule.timezone if problem.schedule else "UTC"


def today_in(problem: Problem, now: datetime) -> date:
    return now.astimezone(zone(zone_of(problem))).date()


def _around(scope: Scope, directory: Directory, first: date, last: date) -> list[NamedDuty]:
    """The duties of these days, and those near enough for a rule to see them."""
    local, margin = zone(zone_of(directory.problem)), reach(directory.problem) + timedelta(1)
    start, end = (datetime.combine(day, time.min, local) for day in (first, last))
    found = duties.between(
        scope, directory.rota, start - margin, end + margin, drafts=True, unpublished=True
    )
    return [duty for duty in found if duty.status is not DutyStatus.SKIPPED]


def _place(duty: NamedDuty, line: Line, first: date) -> None:
    if not (days := list(days_of(duty))):
        line.undated.append(duty)
    for day in filter(line.cells.__contains__, days):
        line.cells[day].duties.append(duty)
    if duty.day >= first:
        line.counted.append(duty)


def _absence(attendance: Attendance, person: Person, day: date) -> Absence | None:
    if not (person.first_day or day) <= day <= (person.last_day or day):
        return Absence.NOT_A_MEMBER
    if not attendance.there(person, day):
        return Absence.AWAY
    return None if attendance.free(person, day) else Absence.UNAVAILABLE


def _span(duty: Duty) -> Span:
    return Span(duty.start, duty.end)
