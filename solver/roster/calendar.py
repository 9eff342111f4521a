"""What a problem says of days, whoever is asked about: sets of days, and what occurs when."""

from __future__ import annotations

from calendar import monthrange
from collections.abc import Iterable, Iterator, Sequence
from datetime import date, datetime, time, timedelta

from evenhand.solver.dates import Days, Tally
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import days_of
from evenhand.solver.roster.duties import Duty, Timing, occurrences_on
from evenhand.solver.zones import zone

DAY = timedelta(1)


def each_day(first: date, last: date) -> Iterator[date]:
    return map(date.fromordinal, range(first.toordinal(), last.toordinal() + 1))


class Calendar:
    """Answers are worked out a month at a time, and remembered."""

    def __init__(self, problem: Problem) -> None:
        self.problem, schedule = problem, problem.schedule
        self._origin = schedule.start.date() if schedule else date.min
        self._midnight = time(tzinfo=zone(schedule.timezone) if schedule else None)
        self._breaks = schedule.breaks if schedule else ()
        # By identity, since hashing a long list of dates costs more than the answer.
        self._sets: dict[tuple[int, int, int], tuple[Days, frozenset[date]]] = {}
        self._months: dict[tuple[int, int], dict[date, list[Duty]]] = {}

    def has(self, days: Days | None, day: date) -> bool:
        """Whether the day is in the set. With no set, every day is."""
        if days is None:
            return True
        if (key := (id(days), day.year, day.month)) not in self._sets:
            found = days_of(days, self._origin, *_month_of(day), self._midnight)
            self._sets[key] = days, frozenset(found)
        return day in self._sets[key][1]

    def has_any(self, sets: Iterable[Days], day: date) -> bool:
        return any(self.has(days, day) for days in sets)

    def within(self, days: Days, first: date, last: date) -> Iterator[date]:
        return days_of(days, self._origin, first, last, self._midnight)

    def in_break(self, day: date) -> bool:
        return self.has_any(self._breaks, day)

    def counts(self, tally: Tally, duty: Duty) -> bool:
        """An undated duty is on no day."""
        on = tally.on is None or (duty.dated and self.has(tally.on, duty.day))
        return on and self.problem.item(duty.item).is_among(tally.what)

    def starting_on(self, day: date, what: Sequence[str] = ()) -> list[Duty]:
        """The first copy of each occurrence that the problem has on a day, earliest first."""
        if (key := (day.year, day.month)) not in self._months:
            month = self._months[key] = {}
            for duty, _ in occurrences_on(self.problem, *_month_of(day)):
                if not self._too_early(duty):
                    month.setdefault(duty.day, []).append(duty)
        found = self._months[key].get(day, [])
        return [duty for duty in found if self.problem.item(duty.item).is_among(what)]

    def _too_early(self, duty: Duty) -> bool:
        """Whether it is on the schedule's first day, but before its start."""
        schedule = self.problem.schedule
        if schedule is None or duty.day != self._origin:
            return False
        return not duty.starts_from(schedule.start.replace(tzinfo=self._midnight.tzinfo))

    def first_after(self, start: datetime, what: Sequence[str], last: date) -> Duty | None:
        """The first occurrence that starts later, if there is one by the day `last`."""
        found = (d for day in each_day(start.date(), last) for d in self.starting_on(day, what))
        return next((duty for duty in found if duty.start > start), None)

    def minutes(self, duty: Duty) -> int:
        """The duty's length as the document states it, which a clock change does not alter."""
        whens = self.problem.item(duty.item).when
        if duty.timing is not Timing.CLOCK:
            own = (w for w in whens if w.at is None and self.has(w.days, duty.day))
            return next((when.minutes or 0 for when in own), 0)
        real = (duty.end - duty.start) // timedelta(minutes=1)
        if duty.start.tzinfo == duty.end.tzinfo:
            return real
        on_the_wall = duty.end.replace(tzinfo=None) - duty.start.replace(tzinfo=None)
        wall, stated = on_the_wall // timedelta(minutes=1), {when.minutes for when in whens}
        # An end that the clocks skip has moved on with them.
        return real if real in stated and wall not in stated else wall


def _month_of(day: date) -> tuple[date, date]:
    return day.replace(day=1), day.replace(day=monthrange(day.year, day.month)[1])
