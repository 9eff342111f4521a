"""Limits on how much one person does in a window of days."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime, timedelta
from enum import StrEnum
from fractions import Fraction
from itertools import groupby, islice

from evenhand.solver import limits, phrases
from evenhand.solver.problem import Number, Person, Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.calendar import DAY, Calendar, each_day
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules.base import ParameterType, PersonalRule, Violation, parameter
from evenhand.solver.roster.timeline import Horizon, Timeline


class Measure(StrEnum):
    DUTIES = "duties"
    HOURS = "hours"
    DAYS = "days"
    WEEKENDS = "weekends"


class Per(StrEnum):
    WEEK = "week"
    MONTH = "month"
    PERIOD = "period"

    def around(self, day: date) -> tuple[date, date]:
        """The first and last day of a week or a month."""
        if self is Per.WEEK:
            return (monday := day - DAY * day.weekday()), monday + DAY * 6
        return (first := day.replace(day=1)), (first + DAY * 31).replace(day=1) - DAY


@dataclass(frozen=True)
class Window:
    """Some days running or, with `span`, a period, which can begin and end in mid-day."""

    first: date
    last: date
    span: Span | None = None

    def among(self, duties: Sequence[Duty]) -> Sequence[int]:
        """The positions of those that start in it, of some duties in order of time."""
        first = bisect_left(duties, self.first, key=lambda duty: duty.day)
        past = bisect_right(duties, self.last + DAY * bool(self.span), key=lambda duty: duty.day)
        return [n for n in range(first, past) if not self.span or duties[n].starts_in(self.span)]


def weekend_of(day: date) -> date | None:
    """The Saturday of the day's weekend, if it is in one."""
    return day - DAY * (day.weekday() - 5) if day.weekday() >= 5 else None


@dataclass(frozen=True, kw_only=True)
class Total(PersonalRule):
    """From `least` to `most` of a measure, in every `days` days running or in each `per`."""

    TITLE = "A limit"
    MARKERS = ("max", "min")

    least: Number | None = parameter("min", ParameterType.NUMBER, "At least", None)
    most: Number | None = parameter("max", ParameterType.NUMBER, "At most", None)
    of: Measure = parameter(
        "of", ParameterType.CHOICE, "Counting", Measure.DUTIES, choices=tuple(Measure)
    )
    days: int | None = parameter(
        "days",
        ParameterType.WHOLE,
        "In any so many days",
        None,
        least=1,
        most=limits.MAX_DAYS_OF_A_RULE,
    )
    per: Per | None = parameter("per", ParameterType.CHOICE, "Or in each", None, choices=tuple(Per))

    def faults(self) -> Iterator[tuple[str, str]]:
        if self.days is None and self.per is None:
            yield "days", "This is missing. Give days, or per with week, month or period."
        elif self.days and self.per:
            yield "per", "Give days or per, not both."
        for key, bound in ("min", self.least), ("max", self.most):
            if self.of is not Measure.HOURS and (bound or 0) % 1:
                yield key, f"Expected a whole number of {self.of}, not {bound}."
        if self.most is not None and (self.least or 0) > self.most:
            yield "min", f"The min, {self.least}, is above the max, {self.most}."

    def clause(self) -> str:
        window = f"in any {phrases.counted(self.days or 0, 'day')}" if self.days != 1 else "a day"
        last = self.least if self.most is None else self.most
        amount = f"{words.bounds(self.least, self.most)} {self._unit(last != 1)}"
        return f"{self._subject} has {amount} {f'in each {self.per}' if self.per else window}"

    def reach(self, problem: Problem) -> int:
        if self.per is Per.PERIOD and problem.schedule:
            return max(span.days for span in islice(spans(problem.schedule), 12))
        return (self.days or (7 if self.per is Per.WEEK else 31)) - 1

    def looks_ahead_to(self, problem: Problem, span: Span, last_end: datetime) -> datetime:
        if self.per is None:
            return super().looks_ahead_to(problem, span, last_end)
        if self.per is Per.PERIOD:
            return span.end
        return span.end + (self.per.around(span.last_day)[1] - span.last_day)

    def windows(self, horizon: Horizon) -> list[Window]:
        """Those that the periods being judged have a part in."""
        if self.per is Per.PERIOD:
            return [Window(span.first_day, span.last_day, span) for span in horizon.periods]
        first = horizon.periods[0].first_day
        last = max(horizon.last, (horizon.periods[-1].end - timedelta.resolution).date())
        if self.per:
            return [Window(*ends) for ends, _ in groupby(each_day(first, last), self.per.around)]
        length = DAY * ((self.days or 1) - 1)
        earliest = max(horizon.first, first - length)
        return [
            Window(day, day + length) for day in each_day(earliest, max(last - length, earliest))
        ]

    @property
    def asks_for_duties(self) -> bool:
        return bool(self.least)

    @property
    def scale(self) -> int:
        """Hours are counted in minutes, so that every total is a whole number."""
        return 60 if self.of is Measure.HOURS else 1

    @property
    def ceiling(self) -> int | None:
        return None if self.most is None else math.floor(self.most * self.scale)

    def floor(self, person: Person, window: Window, horizon: Horizon) -> int:
        """The least, shrunk by the days that they are not there. Nothing, until all are known."""
        if not self.least or window.last > horizon.last:
            return 0
        days = [d for d in each_day(window.first, window.last) if horizon.calendar.has(self.on, d)]
        there = sum(horizon.has_work_for(person, day) for day in days)
        return there and math.ceil(Fraction(self.least) * self.scale * there / len(days))

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        name, horizon, seen = timeline.person.name, timeline.horizon, self.seen(timeline)
        over: list[Violation] = []
        for window in self.windows(horizon):
            own = [seen[position] for position in window.among(seen)]
            total, floor = (
                self._total(own, horizon.calendar),
                self.floor(timeline.person, window, horizon),
            )
            if total < floor:
                held = self._held(total, window, window.first)
                what = f"{held}, where the least is {self._shown(floor)}"
                yield Violation(
                    own,
                    name,
                    what,
                    Fraction(floor - total, self.scale),
                    (window.first, window.last),
                )
            elif self.ceiling is not None and total > self.ceiling:
                what = f"{self._held(total, window, own[0].day)}, where the most is {self.most}"
                _add(over, Violation(own, name, what, Fraction(total - self.ceiling, self.scale)))
        yield from over

    def _total(self, duties: Sequence[Duty], calendar: Calendar) -> int:
        match self.of:
            case Measure.HOURS:
                return sum(map(calendar.minutes, duties))
            case Measure.DAYS:
                return len({duty.day for duty in duties})
            case Measure.WEEKENDS:
                return len({weekend_of(duty.day) for duty in duties} - {None})
        return len(duties)

    def _held(self, total: int, window: Window, start: date) -> str:
        within = f"in the {self.days} days from {words.day(start)}"
        if self.per:
            within = f"in the {self.per} from {words.day(window.first)}"
        elif self.days == 1:
            within = f"on {words.day(start)}"
        return f"{self._shown(total)} {self._unit(total != self.scale)} {within}"

    def _shown(self, total: int) -> str:
        return phrases.amount(Fraction(total, self.scale), None)

    def _unit(self, plural: bool) -> str:
        unit = self.of.value if plural else self.of.value[:-1]
        if self.of is Measure.DUTIES:
            return self._duties(plural=plural)
        if self.of is Measure.HOURS:
            return f"{unit} of {self._duties(plural=False)}"
        return f"{unit} with a {self._duties(plural=False)}"


def _add(found: list[Violation], new: Violation) -> None:
    """Windows that overlap are told as one, where one has all the duties of the other."""
    if found and set(new.duties) <= set(found[-1].duties):
        found[-1] = replace(found[-1], amount=found[-1].amount + new.amount)
    elif found and set(found[-1].duties) <= set(new.duties):
        found[-1] = replace(new, amount=found[-1].amount + new.amount)
    else:
        found.append(new)
