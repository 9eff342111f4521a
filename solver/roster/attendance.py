"""Who is there for a duty, who is free to take it, and to whom it falls due."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date
from enum import StrEnum
from fractions import Fraction
from typing import TypeAlias

from evenhand.solver.dates import DaysFor
from evenhand.solver.problem import Item, Person, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.calendar import Calendar
from evenhand.solver.roster.duties import Duty, Timing

Busy: TypeAlias = Mapping[str, Sequence[Span]]
"""By their names, the times at which people have a duty in another rota."""


class Bar(StrEnum):
    """Why a person may not have a duty, whatever else they hold."""

    NOT_THEIRS = "to"
    NOT_IN_GROUP = "for"
    NO_SHARE = "share"
    CANNOT = "cannot"
    AWAY = "away"
    UNAVAILABLE = "unavailable"
    BUSY = "busy"


class Attendance:
    """Answers are remembered, so make one for a problem and ask it about many duties."""

    def __init__(self, problem: Problem, busy: Busy | None = None) -> None:
        self.problem, self.calendar, self._busy = problem, Calendar(problem), busy or {}
        self._dues: dict[tuple[str | None, bool, date, date], Mapping[str, Fraction]] = {}
        self._alike: dict[tuple[Fraction | int, ...], Mapping[str, Fraction]] = {}

    def there(self, person: Person, day: date) -> bool:
        """Whether they have joined, have not left, and are not away."""
        joined = (person.first_day or day) <= day <= (person.last_day or day)
        return joined and not self.calendar.has_any(person.away, day)

    def free(self, person: Person, day: date, item: Item | None = None) -> bool:
        """For the item or, with none, for anything at all."""
        barring = (
            days
            for days in person.unavailable
            if not isinstance(days, DaysFor) or (item and item.is_among(days.what))
        )
        return self.there(person, day) and not self.calendar.has_any(barring, day)

    def presence(self, person: Person, duty: Duty) -> Fraction | int:
        """1 or 0 for a dated duty. For another, the part of its days for which they are there."""
        if not (person.away or person.first_day or person.last_day):
            return 1
        there = [self.there(person, day) for day in duty.days]
        return int(all(there)) if duty.dated else Fraction(sum(there), len(there))

    def bar(self, person: Person, duty: Duty) -> Bar | None:
        """Why the person may not have the duty, or None if they may. Rules are not looked at."""
        item = self.problem.item(duty.item)
        return (
            self.item_bar(person, item)
            or self.day_bar(person, duty)
            or (Bar.BUSY if self.is_busy(person, duty) else None)
        )

    def item_bar(self, person: Person, item: Item) -> Bar | None:
        if item.to and person.name not in item.to:
            return Bar.NOT_THEIRS
        if item.group and item.group not in person.groups:
            return Bar.NOT_IN_GROUP
        if not (item.to or person.share):
            return Bar.NO_SHARE
        return Bar.CANNOT if item.name in person.cannot else None

    def day_bar(self, person: Person, duty: Duty) -> Bar | None:
        if not self.presence(person, duty):
            return Bar.AWAY
        item, enough = self.problem.item(duty.item), all if duty.dated else any
        if person.unavailable and not enough(self.free(person, day, item) for day in duty.days):
            return Bar.UNAVAILABLE
        return None

    def is_busy(self, person: Person, duty: Duty) -> bool:
        times = self._busy.get(person.name, ()) if duty.timing is Timing.CLOCK else ()
        return any(time.start < duty.end and duty.start < time.end for time in times)

    def owing(self, duties: Iterable[Duty]) -> Iterator[str]:
        """Those to whom any of these duties falls due."""
        alike = {id(dues): dues for dues in map(self.dues, duties)}
        yield from {name: None for dues in alike.values() for name in dues}

    def dues(self, duty: Duty) -> Mapping[str, Fraction]:
        """The part of the duty that falls due to each person who is there, if it is done.

        The parts sum to 1, unless nobody with a share is there. Duties that the same people are
        there for share one mapping.
        """
        group, people = self.problem.item(duty.item).group, self.problem.people
        if (key := (group, duty.dated, duty.day, duty.last_day)) not in self._dues:
            there = tuple(
                self.presence(p, duty) if group in (None, *p.groups) else 0 for p in people
            )
            if there not in self._alike:
                shares = {p.name: p.share * part for p, part in zip(people, there, strict=True)}
                whole = sum(shares.values())
                self._alike[there] = {name: own / whole for name, own in shares.items() if own}
            self._dues[key] = self._alike[there]
        return self._dues[key]
