"""Rules about days in a row: with a duty, with none, and whole weekends or weeks."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import date, datetime
from enum import StrEnum
from functools import partial
from itertools import groupby
from typing import ClassVar

from evenhand.solver import limits
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Amount, Item, Person, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.calendar import DAY, Calendar, each_day
from evenhand.solver.roster.duties import effort_of
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules.base import ParameterType, PersonalRule, Violation, parameter
from evenhand.solver.roster.rules.totals import Per, weekend_of
from evenhand.solver.roster.timeline import Horizon, Timeline

_length = partial(
    parameter, type=ParameterType.WHOLE, default=None, least=1, most=limits.MAX_DAYS_OF_A_RULE
)


@dataclass(frozen=True, kw_only=True)
class Consecutive(PersonalRule):
    """From `least` to `most` days in a row on which someone is `WORKING`, or is not."""

    WORKING: ClassVar[bool]

    least: int | None = None
    most: int | None = None

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.least is None and self.most is None:
            yield self.MARKERS[0], "Give a min, a max or both."
        elif self.most is not None and (self.least or 0) > self.most:
            yield self.MARKERS[0], f"The min, {self.least}, is above the max, {self.most}."

    def reach(self, problem: Problem) -> int:
        return max(self.least or 0, self.most or 0)

    @property
    def asks_for_duties(self) -> bool:
        return (self.least or 0) > 1 or not self.WORKING

    def days(self, horizon: Horizon) -> list[date]:
        """With the day on which the last period ends, whose morning may have a duty."""
        first = max(
            horizon.first,
            horizon.periods[0].first_day - DAY * (self.reach(horizon.calendar.problem) + 1),
        )
        return list(each_day(first, max(horizon.last, horizon.periods[-1].end.date())))

    def can_be_off(self, person: Person, day: date, horizon: Horizon) -> bool:
        """A day away is not a day off: it ends a run of them, and excuses a short one.

        Nor can anyone be asked to cut a break short.
        """
        there = horizon.has_work_for if self.most else horizon.expects
        return there(person, day) and horizon.calendar.has(self.on, day)

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        person, horizon, seen = timeline.person, timeline.horizon, self.seen(timeline)
        worked = {duty.day for duty in seen}

        def in_run(day: date) -> bool:
            if self.WORKING:
                return day in worked
            return day not in worked and self.can_be_off(person, day, horizon)

        days = self.days(horizon)
        for run in (list(run) for inside, run in groupby(days, in_run) if inside):
            before, after = run[0] - DAY, run[-1] + DAY
            own = [duty for duty in seen if before <= duty.day <= after]
            held = f"{self._in_a_row(len(run))} from {words.day(run[0])}"
            if self.most is not None and len(run) > self.most:
                lacking = None if self.WORKING else (run[0], run[-1])
                what = f"{held}, where the most is {self.most}"
                yield Violation(own, person.name, what, len(run) - self.most, lacking)
            closed = before >= days[0] and timeline.expected(before) and timeline.expected(after)
            if (
                len(run) < (self.least or 0)
                and closed
                and (self.WORKING or worked >= {before, after})
            ):
                lacking = (before, after) if self.WORKING else None
                what = f"only {held}, where the least is {self.least}"
                yield Violation(own, person.name, what, (self.least or 0) - len(run), lacking)

    def clause(self) -> str:
        last = self.least if self.most is None else self.most
        days = f"{words.bounds(self.least, self.most)} {self._days(last != 1)}"
        return f"{self._subject} has {days} in a row"

    def _in_a_row(self, days: int) -> str:
        return f"{days} {self._days(days != 1)}{' in a row' if days > 1 else ''}"

    def _days(self, plural: bool) -> str:
        days = "days" if plural else "day"
        if self.WORKING:
            return f"{days} of {self._duties(plural=False)}"
        return f"{days} with no {self._duties(plural=False)}" if self.what else f"{days} off"


@dataclass(frozen=True, kw_only=True)
class Run(Consecutive):
    TITLE = "Days in a row"
    MARKERS = ("run",)
    WORKING = True

    least: int | None = _length("run.min", label="At least")
    most: int | None = _length("run.max", label="At most")

    def block(self, problem: Problem, item: Item) -> Amount:
        return (self.least or 1) * _largest(self, problem) if (self.least or 1) > 1 else 0


@dataclass(frozen=True, kw_only=True)
class DaysOff(Consecutive):
    TITLE = "Days off in a row"
    MARKERS = ("days_off",)
    WORKING = False

    least: int | None = _length("days_off.min", label="At least")
    most: int | None = _length("days_off.max", label="At most")


class Stretch(StrEnum):
    WEEKEND = "weekend"
    WEEK = "week"


@dataclass(frozen=True, kw_only=True)
class Whole(PersonalRule):
    """Whoever has a duty on one day of a weekend or week has one on each that has such a duty."""

    TITLE = "Whole weekends or weeks"
    MARKERS = ("whole",)

    stretch: Stretch = parameter(
        "whole", ParameterType.CHOICE, "All or none of each", choices=tuple(Stretch)
    )

    def clause(self) -> str:
        duties = f" of {self._duties()}" if self.what else ""
        return f"{self._subject} has a whole {self.stretch}{duties}, or none of it"

    def reach(self, problem: Problem) -> int:
        return 1 if self.stretch is Stretch.WEEKEND else 6

    def looks_ahead_to(self, problem: Problem, span: Span, last_end: datetime) -> datetime:
        last = span.last_day
        return span.end + DAY * (6 - last.weekday() if self.start_of(last) else 0)

    def block(self, problem: Problem, item: Item) -> Amount:
        calendar, start = (
            Calendar(problem),
            problem.schedule.start.date() if problem.schedule else date.min,
        )
        days = (day for day in each_day(start, start + DAY * 370) if self.asks_for(day, calendar))
        stretches = [list(own) for first, own in groupby(days, self.start_of) if first]
        with_item = (
            own for own in stretches if any(calendar.starting_on(d, [item.name]) for d in own)
        )
        longest = max(map(len, with_item), default=0)
        return longest * _largest(self, problem) if longest > 1 else 0

    @property
    def asks_for_duties(self) -> bool:
        return True

    def start_of(self, day: date) -> date | None:
        return weekend_of(day) if self.stretch is Stretch.WEEKEND else Per.WEEK.around(day)[0]

    def days_from(self, start: date) -> list[date]:
        return list(each_day(start, Per.WEEK.around(start)[1]))

    def asks_for(self, day: date, calendar: Calendar) -> bool:
        """Whether the day has such a duty."""
        return calendar.has(self.on, day) and bool(calendar.starting_on(day, self.what))

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        calendar = timeline.horizon.calendar
        for start, group in groupby(self.seen(timeline), lambda duty: self.start_of(duty.day)):
            own = list(group)
            worked = {duty.day for duty in own}
            asked = (d for d in (self.days_from(start) if start else ()) if d not in worked)
            if lacking := [d for d in asked if timeline.expected(d) and self.asks_for(d, calendar)]:
                none = f"none on {listed([words.day(day) for day in lacking])}"
                what = f"a {self._duties(plural=False)} on {words.day(own[0].day)}, but {none}"
                yield Violation(own, timeline.person.name, what, 1, (lacking[0], lacking[-1]))


def _largest(rule: PersonalRule, problem: Problem) -> Amount:
    return max(effort_of(item) for item in problem.items if item.when and rule.covers(item))
