"""Rules about what follows a duty: rest, what may not come next, and what must."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from functools import lru_cache
from itertools import pairwise

from evenhand.solver import limits
from evenhand.solver.dates import Days
from evenhand.solver.problem import Amount, Item, Number, Person, Problem
from evenhand.solver.recurrence import Span, days_of
from evenhand.solver.roster.calendar import DAY, Calendar
from evenhand.solver.roster.duties import Duty, effort_of
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.rules.base import ParameterType, PersonalRule, Violation, parameter
from evenhand.solver.roster.timeline import Horizon, Timeline

_WHAT = ParameterType.WHAT


def closer_than(gap: timedelta, duties: Sequence[Duty]) -> Iterator[tuple[Duty, Duty]]:
    """Pairs with less than `gap` from the end of one to the start of the next, of sorted duties."""
    for position, first in enumerate(duties):
        for later in range(position + 1, len(duties)):
            if duties[later].start - first.end >= gap:
                break
            yield first, duties[later]


@dataclass(frozen=True, kw_only=True)
class Succession(PersonalRule):
    """With `after`, the rule's days are those of the earlier duty, whenever the later one is."""

    after: tuple[str, ...] = ()

    def leads(self, duty: Duty, calendar: Calendar) -> bool:
        return self.sees(duty, calendar) and calendar.problem.item(duty.item).is_among(self.after)

    def follows(self, duty: Duty, calendar: Calendar, names: Sequence[str]) -> bool:
        item = calendar.problem.item(duty.item)
        on = bool(self.after) or calendar.has(self.on, duty.day)
        return on and self.covers(item) and item.is_among(names)


@dataclass(frozen=True, kw_only=True)
class Rest(Succession):
    """Real hours from the end of one of a person's duties to the start of a later one."""

    TITLE = "Rest"
    MARKERS = ("rest_hours",)

    hours: Number = parameter(
        "rest_hours", ParameterType.NUMBER, "Hours of rest", most=24 * limits.MAX_DAYS_OF_A_RULE
    )
    after: tuple[str, ...] = parameter("after", _WHAT, "Only after", ())
    before: tuple[str, ...] = parameter("before", _WHAT, "Only before", ())

    @property
    def gap(self) -> timedelta:
        return timedelta(microseconds=int(self.hours * 3600 * 10**6))

    def clause(self) -> str:
        hours = "1 hour" if self.hours == 1 else f"{self.hours} hours"
        sides = [
            f"{side} {words.either(names)}"
            for side, names in (("after", self.after), ("before", self.before))
            if names
        ]
        between = " and ".join(sides) or f"between {self._duties()}"
        among = f", among {self._duties()}" if sides and self.what else ""
        return f"{self._subject} has at least {hours} of rest {between}{among}"

    def reach(self, problem: Problem) -> int:
        return int(self.hours // 24)

    def looks_ahead_to(self, problem: Problem, span: Span, last_end: datetime) -> datetime:
        return last_end + self.gap

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        calendar = timeline.horizon.calendar
        for first, second in closer_than(self.gap, timeline.duties):
            if self.leads(first, calendar) and self.follows(second, calendar, self.before):
                rest = f"only {words.gap(first, second)} of" if second.start > first.end else "no"
                between = f"between {words.named(first)} and {words.named(second)}"
                what = f"{rest} rest {between}, where the rule is {self.hours} h"
                yield Violation([first, second], timeline.person.name, what)


@dataclass(frozen=True, kw_only=True)
class NotNextDay(Succession):
    TITLE = "Not on the next day"
    MARKERS = ("not",)

    after: tuple[str, ...] = parameter("after", _WHAT, "After")
    barred: tuple[str, ...] = parameter("not", _WHAT, "Not on the next day")

    def clause(self) -> str:
        barred, after = words.either(self.barred), words.either(self.after)
        return f"{self._subject} is kept off {barred} on the day after {after}"

    def reach(self, problem: Problem) -> int:
        return 1

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        calendar, leading = timeline.horizon.calendar, defaultdict[date, list[Duty]](list)
        for duty in timeline.duties:
            for first in leading.get(duty.day - DAY, ()):
                if self.follows(duty, calendar, self.barred):
                    what = f"{words.named(duty)}, the day after {first.item}"
                    yield Violation([first, duty], timeline.person.name, what)
            if self.leads(duty, calendar):
                leading[duty.day].append(duty)


@dataclass(frozen=True, kw_only=True)
class Then(Succession):
    """Whoever has the one also has the first of the other that starts later, if they are free."""

    TITLE = "One, then the other"
    MARKERS = ("then",)

    after: tuple[str, ...] = parameter("after", _WHAT, "Whoever has")
    then: tuple[str, ...] = parameter("then", _WHAT, "Also has the next")

    def faults(self) -> Iterator[tuple[str, str]]:
        if set(self.after) & set(self.then):
            yield "then", "One person would have it for ever. For several days in a row, use run."

    def clause(self) -> str:
        after, then = words.either(self.after), words.either(self.then)
        return f"{self._subject}, after {after}, also has the next {then}"

    def reach(self, problem: Problem) -> int:
        sets = tuple(
            w.days for item in problem.items if item.is_among(self.then) for w in item.when
        )
        return _longest_wait(sets, problem.schedule.start.date()) if problem.schedule else 0

    def block(self, problem: Problem, item: Item) -> Amount:
        if not (item.is_among(self.after) or item.is_among(self.then)):
            return 0
        sides = (
            [effort_of(i) for i in problem.items if i.is_among(names)]
            for names in (self.after, self.then)
        )
        return sum(max(efforts, default=0) for efforts in sides)

    @property
    def asks_for_duties(self) -> bool:
        return True

    def owed(self, person: Person, duty: Duty, horizon: Horizon) -> Duty | None:
        """The occurrence that a leading duty commits the person to, as far as is known yet."""
        later = horizon.calendar.first_after(duty.start, self.then, horizon.last)
        return None if later is None or horizon.attendance.bar(person, later) else later

    def violations_of(self, timeline: Timeline) -> Iterator[Violation]:
        person, horizon = timeline.person, timeline.horizon
        latest = {(duty.item, duty.day): duty.start for duty in timeline.duties}
        for duty in (duty for duty in timeline.duties if self.leads(duty, horizon.calendar)):
            later = self.owed(person, duty, horizon)
            if later and latest.get((later.item, later.day), duty.start) <= duty.start:
                what = f"{words.named(duty)}, but not {words.named(later)}"
                yield Violation([duty], person.name, what, 1, (later.day, later.day))


@lru_cache(maxsize=256)
def _longest_wait(sets: tuple[Days, ...], origin: date) -> int:
    """The most days from one of these days to the next, in a schedule's first years."""
    last = origin + DAY * (3 * limits.MAX_DAYS_OF_A_RULE)
    days = sorted({origin, *(day for own in sets for day in days_of(own, origin, origin, last))})
    waits = ((later - earlier).days for earlier, later in pairwise(days))
    return min(max(waits, default=1), limits.MAX_DAYS_OF_A_RULE)
