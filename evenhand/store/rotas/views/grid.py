"""A rota with people down the side and days across. Its page, route and downloads all show this."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import date, datetime, time, timedelta
from enum import StrEnum
from fractions import Fraction
from functools import cached_property

from evenhand.solver.dates import WEEKENDS
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import EffortUnit, Person, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.breaches import Breach
from evenhand.solver.roster.calendar import DAY, Calendar, each_day
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.rules import reach
from evenhand.solver.roster.wishes import DayWish, met_by, wishes_in
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty

MOST_DAYS = 366
YEARS = range(2000, 2300)
_FEW_DAYS = 3
_HOURS_IN = {EffortUnit.HOURS: Fraction(1), EffortUnit.MINUTES: Fraction(1, 60)}


class Absence(StrEnum):
    NOT_A_MEMBER = "not-a-member"
    """Before their first day, or after their last."""
    AWAY = "away"
    UNAVAILABLE = "unavailable"


class Severity(StrEnum):
    BROKEN = "broken"
    EXCUSED = "excused"
    """Broken knowingly, with a reason."""
    MISSED = "missed"
    """Of a soft rule."""


@dataclass(frozen=True)
class Finding:
    """A rule that some duties do not keep."""

    breach: Breach
    severity: Severity
    reason: str = ""

    @property
    def sentence(self) -> str:
        return self.breach.sentence + (f" Reason: {self.reason}" if self.reason else "")


@dataclass
class Cell:
    """One person's day."""

    day: date
    absence: Absence | None = None
    duties: list[NamedDuty] = field(default_factory=list)
    """A night stands on the day when it starts, and a longer duty on each of its days."""
    findings: list[Finding] = field(default_factory=list)
    wishes: dict[DayWish, bool] = field(default_factory=dict)
    """Whether each is met."""


@dataclass(frozen=True)
class Totals:
    duties: int
    effort: Fraction
    hours: Fraction
    """On the clock. A duty with no length has its effort, if that is in minutes or hours."""

    @classmethod
    def of(cls, problem: Problem, held: Sequence[Duty]) -> Totals:
        efforts, hours = (duty.effort for duty in held), (hours_of(problem, d) for d in held)
        return cls(len(held), Fraction(sum(efforts)), sum(hours, Fraction(0)))


@dataclass(frozen=True)
class Line:
    """One person's row, or with no name, the row of open duties."""

    person_id: str | None
    name: str | None
    cells: dict[date, Cell]
    undated: list[NamedDuty] = field(default_factory=list)
    counted: list[NamedDuty] = field(default_factory=list)
    """The duties that start on these days, so that no duty is in the totals of two months."""
    findings: list[Finding] = field(default_factory=list)
    """Those that are about no day in particular, such as too few hours in a month."""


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
    findings: list[Finding]
    tallies: dict[str, frozenset[Duty]]
    """By name, the duties that each counts. Weekends are counted even if they are not kept even."""
    breaks: frozenset[date]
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
        return not self.who and any(duty.open for duty in self.duties)

    def totals(self, line: Line, tally: str | None = None) -> Totals:
        held = [duty for duty in line.counted if not tally or duty in self.tallies[tally]]
        return Totals.of(self.problem, held)

    @cached_property
    def cover(self) -> dict[str, dict[date, Cover]]:
        """For each item that has a day here, in the document's order."""
        found: defaultdict[str, dict[date, Cover]] = defaultdict(dict)
        parts = {(duty.item, duty.copy, duty.end): duty for duty in self.duties if duty.part}
        for duty in self.duties:
            # The parts of a duty that was split are one place, so only a gap in a later one counts.
            earlier = parts.get((duty.item, duty.copy, duty.start)) if duty.part else None
            counted = set(days_of(earlier)) if earlier else ()
            for day in filter(self.open.cells.__contains__, days_of(duty)):
                so_far, place = found[duty.item].get(day, Cover()), day not in counted
                filled = max(so_far.filled + place - is_uncovered(duty), 0)
                found[duty.item][day] = Cover(filled, so_far.wanted + (place and not duty.extra))
        order = self.problem.item_positions
        return dict(sorted(found.items(), key=lambda row: order.get(row[0], len(order))))

    @cached_property
    def unpublished(self) -> frozenset[date]:
        """The days with a duty that is drafted, or waits for review."""
        spans = {_span(duty) for duty in self.duties if not duty.published}
        days = (day for span in spans for day in each_day(span.first_day, span.last_day))
        return frozenset(self.days).intersection(days)


def between(scope: Scope, directory: Directory, first: date, last: date) -> Grid:
    """From one local day to another, both included."""
    if first.year not in YEARS:
        raise BadInput.at("from", f"The calendar runs from {YEARS[0]} to {YEARS[-1]}.")
    if not 0 <= (last - first).days < MOST_DAYS:
        raise BadInput.at("until", "The last day must be from the first up to a year after it.")
    days = list(each_day(first, last))
    problem, attendance = directory.problem, directory.checker.attendance
    around = _around(scope, directory, first, last)
    shown = [duty for duty in around if duty.day <= last and first <= _span(duty).last_day]

    def line(person_id: str | None, name: str | None) -> Line:
        person = directory.present.get(person_id or "")
        cells = {
            day: Cell(day, _absence(attendance, person, day) if person else None) for day in days
        }
        return Line(person_id, name, cells)

    lines = {None: line(None, None)} | {
        person.name: line(person_id, person.name) for person_id, person in directory.present.items()
    }
    for duty in shown:
        if (name := holder(duty)) not in lines:
            lines[name] = line(duty.person_id, name)
        _place(duty, lines[name], first)
    # What is over was made under the rules of its day, which need not be today's.
    since = max(first, today_in(problem, scope.now))
    findings = _findings(directory, [duty for duty in around if duty.end > scope.now], around)
    findings = [f for f in findings if f.breach.days[0] <= last and since <= _last_day(f.breach)]
    for finding in findings:
        _mark(finding, lines)
    _add_wishes(attendance, shown, lines)
    unfilled, calendar = lines.pop(None), attendance.calendar
    breaks = frozenset(filter(calendar.in_break, days))
    tallies = _tallies(calendar, shown)
    return Grid(problem, days, shown, list(lines.values()), unfilled, findings, tallies, breaks)


def holder(duty: Duty) -> str | None:
    """The name of the line that a duty is on."""
    return f"{duty.outsider} (outsider)" if duty.outsider else duty.person


def is_uncovered(duty: NamedDuty) -> bool:
    """Someone who is away for some days of a period can do its undated duties on the others."""
    partly_away = not duty.dated and duty.mark.startswith(f"{duties.AWAY} ")
    return duty.status.open and (duty.open or bool(duty.mark)) and not partly_away


def days_of(duty: Duty) -> Iterable[date]:
    """The days that a duty stands on. An undated one has none, unless its period is one day."""
    span = _span(duty)
    count = span.days if duty.dated or span.days == 1 else 0
    return (span.first_day + timedelta(n) for n in range(count))


def hours_of(problem: Problem, duty: Duty) -> Fraction:
    """A part of a chore for any time of day has times, but they are not hours of work."""
    whens = problem.item(duty.item).when
    timed = not whens or any(when.at for when in whens)
    if timed and duty.timing is Timing.CLOCK and duty.end > duty.start:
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
    return [d for d in found if d.status is not DutyStatus.SKIPPED and (d.open or holder(d))]


def _place(duty: NamedDuty, line: Line, first: date) -> None:
    if not (days := list(days_of(duty))):
        line.undated.append(duty)
    for day in filter(line.cells.__contains__, days):
        line.cells[day].duties.append(duty)
    if duty.day >= first:
        line.counted.append(duty)


def _findings(
    directory: Directory, judged: Sequence[NamedDuty], nearby: Sequence[Duty]
) -> list[Finding]:
    checker, reasons = directory.checker, {duty.slot: duty.reason for duty in judged if duty.reason}

    def hard(breach: Breach) -> Finding:
        reason = next((reasons[duty.slot] for duty in breach.duties if duty.slot in reasons), "")
        return Finding(breach, Severity.EXCUSED if reason else Severity.BROKEN, reason)

    wholes = {duty.slot: (duty.period_id, duty.part_of) for duty in judged if duty.part}

    def real(breach: Breach) -> bool:
        """No rule stands between the parts of one duty."""
        of = {wholes.get(duty.slot, duty.slot) for duty in breach.duties}
        return len(of) != 1 or len(breach.duties) == 1 or bool(breach.violation.days)

    broken = filter(real, checker.breaches(judged, nearby))
    found = sorted(map(hard, broken), key=lambda one: bool(one.reason))
    return found + [Finding(miss, Severity.MISSED) for miss in checker.misses(judged, nearby)]


def _last_day(breach: Breach) -> date:
    return max([breach.days[1], *(duty.last_day for duty in breach.duties)])


def _mark(finding: Finding, lines: Mapping[str | None, Line]) -> None:
    """On its duties; or where a duty is lacking, on the few days that it could be, or the line."""
    breach = finding.breach
    places = {(duty.person, duty.day) for duty in breach.duties}
    if breach.violation.days:
        lacking = list(each_day(*breach.days))
        places = {(breach.people[0], day) for day in lacking if len(lacking) <= _FEW_DAYS}
    cells = [lines[name].cells.get(day) for name, day in places if name in lines]
    for cell in filter(None, cells):
        cell.findings.append(finding)
    if not any(cells) and breach.people[0] in lines:
        lines[breach.people[0]].findings.append(finding)


def _add_wishes(
    attendance: Attendance, shown: Sequence[Duty], lines: Mapping[str | None, Line]
) -> None:
    """A wish is neither met nor lost on a day that has not been worked out."""
    if days := {duty.day for duty in shown if duty.dated} & lines[None].cells.keys():
        start, end = (datetime.combine(day, time.min) for day in (min(days), max(days) + DAY))
        met = met_by(attendance.problem, shown)
        for wish in wishes_in(attendance, Span(start, end)):
            lines[wish.person].cells[wish.day].wishes[wish] = met(wish)


def _tallies(calendar: Calendar, shown: Sequence[Duty]) -> dict[str, frozenset[Duty]]:
    stated = calendar.problem.even
    counted = {
        "Weekends" if tally == WEEKENDS else tally.name: frozenset(
            d for d in shown if calendar.counts(tally, d)
        )
        for tally in dict.fromkeys([*stated, WEEKENDS])
    }
    return {name: own for name, own in counted.items() if own}


def _absence(attendance: Attendance, person: Person, day: date) -> Absence | None:
    if not (person.first_day or day) <= day <= (person.last_day or day):
        return Absence.NOT_A_MEMBER
    if not attendance.there(person, day):
        return Absence.AWAY
    return None if attendance.free(person, day) else Absence.UNAVAILABLE


def _span(duty: Duty) -> Span:
    return Span(duty.start, duty.end)
