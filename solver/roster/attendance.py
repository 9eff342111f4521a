"""Who is there for a duty, who is free to take it, and to whom it falls due."""

from __future__ import annotations

import calendar
from collections.abc import Mapping, Sequence
from datetime import date, time
from enum import StrEnum
from fractions import Fraction

from evenhand.solver.problem import Days, Person, Problem
from evenhand.solver.recurrence import days_of
from evenhand.solver.roster.duties import Duty
from evenhand.solver.zones import zone


class Bar(StrEnum):
    """Why a person may not have a duty, whatever else they hold."""

    NOT_THEIRS = "to"
    NO_SHARE = "share"
    CANNOT = "cannot"
    AWAY = "away"
    UNAVAILABLE = "unavailable"


class Attendance:
    """Answers are remembered, so make one for a problem and ask it about many duties."""

    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        self._origin = problem.schedule.start.date() if problem.schedule else date.min
        self._midnight = time(tzinfo=zone(problem.schedule.timezone) if problem.schedule else None)
        self._months: dict[tuple[str, bool, int, int], frozenset[date]] = {}
        self._dues: dict[tuple[bool, date, date], Mapping[str, Fraction]] = {}

    def there(self, person: Person, day: date) -> bool:
        """Whether they have joined, have not left, and are not away."""
        joined = (person.first_day or day) <= day <= (person.last_day or day)
        return joined and not self._among(person, day, away=True)

    def free(self, person: Person, day: date) -> bool:
        return self.there(person, day) and not self._among(person, day, away=False)

    def presence(self, person: Person, duty: Duty) -> Fraction:
        """1 or 0 for a dated duty. For another, the part of its days for which they are there."""
        if not (person.away or person.first_day or person.last_day):
            return Fraction(1)
        there = [self.there(person, day) for day in duty.days]
        return Fraction(all(there)) if duty.dated else Fraction(sum(there), len(there))

    def bar(self, person: Person, duty: Duty) -> Bar | None:
        """Why the person may not have the duty, or None if they may. Rules are not looked at."""
        takers = self.problem.item(duty.item).to
        if takers and person.name not in takers:
            return Bar.NOT_THEIRS
        if not (takers or person.share):
            return Bar.NO_SHARE
        if duty.item in person.cannot:
            return Bar.CANNOT
        if not self.presence(person, duty):
            return Bar.AWAY
        enough = all if duty.dated else any
        if person.unavailable and not enough(self.free(person, day) for day in duty.days):
            return Bar.UNAVAILABLE
        return None

    def dues(self, duty: Duty) -> Mapping[str, Fraction]:
        """The part of the duty that falls due to each person who is there, if it is done.

        The parts sum to 1, unless nobody with a share is there. Duties with the same days share
        one mapping.
        """
        key = duty.dated, duty.day, duty.last_day
        if key not in self._dues:
            shares = {p.name: p.share * self.presence(p, duty) for p in self.problem.people}
            whole = sum(shares.values())
            self._dues[key] = {name: share / whole for name, share in shares.items() if share}
        return self._dues[key]

    def _among(self, person: Person, day: date, *, away: bool) -> bool:
        sets: Sequence[Days] = person.away if away else person.unavailable
        if not sets:
            return False
        key = person.name, away, day.year, day.month
        if key not in self._months:
            first, last = day.replace(day=1), day.replace(day=calendar.monthrange(*key[2:])[1])
            found = (days_of(days, self._origin, first, last, self._midnight) for days in sets)
            self._months[key] = frozenset().union(*found)
        return day in self._months[key]
