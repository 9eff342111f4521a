"""What rules are judged on: the days that are known, and each person's duties on them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from evenhand.solver.problem import Person
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.calendar import Calendar
from evenhand.solver.roster.duties import Duty


@dataclass(frozen=True)
class Horizon:
    """All duties are known from the day `first` to the day `last`. `periods` are being judged.

    Nothing is asked of anyone outside these days, so a run that touches either end may be short.
    """

    attendance: Attendance
    first: date
    last: date
    periods: tuple[Span, ...]

    @property
    def calendar(self) -> Calendar:
        return self.attendance.calendar

    def expects(self, person: Person, day: date) -> bool:
        """Whether a rule may ask anything of the person on this day."""
        return self.first <= day <= self.last and self.attendance.there(person, day)

    def has_work_for(self, person: Person, day: date) -> bool:
        return self.expects(person, day) and not self.calendar.in_break(day)


@dataclass(frozen=True)
class Timeline:
    """One person's dated duties in order of time, with those of other periods."""

    person: Person
    duties: Sequence[Duty]
    horizon: Horizon

    def expected(self, day: date) -> bool:
        return self.horizon.expects(self.person, day)
