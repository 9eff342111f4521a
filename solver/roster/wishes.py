"""A period's wishes: which are met, and how much each counts beside other people's."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date
from fractions import Fraction
from statistics import median_low
from typing import Any

from evenhand.solver.problem import Number, Problem, plain
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty

PARTS = 120
"""Claims are whole numbers of these parts of a wish, so that their sums stay small fractions."""


@dataclass(frozen=True)
class DayWish:
    """To have, or not to have, a duty of `what` that starts on the day."""

    person: str
    day: date
    want: bool
    what: tuple[str, ...] = ()
    weight: Number = field(default=1, compare=False)

    def to_dict(self) -> dict[str, Any]:
        what = {"what": list(self.what)} if self.what else {}
        return {
            "date": str(self.day),
            "want": self.want,
            **what,
            "weight": plain(Fraction(self.weight)),
        }


def wishes_in(attendance: Attendance, span: Span) -> list[DayWish]:
    """By person, and then by day."""
    return [
        wish
        for person in attendance.problem.people
        for wish in sorted(
            (
                DayWish(person.name, day, stated.want, stated.what, stated.weight)
                for stated in person.wishes
                for day in attendance.calendar.within(stated.days, span.first_day, span.last_day)
            ),
            key=lambda wish: wish.day,
        )
    ]


def met_by(problem: Problem, duties: Iterable[Duty]) -> Callable[[DayWish], bool]:
    held: dict[tuple[str | None, date], list[str]] = defaultdict(list)
    for duty in duties:
        if duty.dated:
            held[duty.person, duty.day].append(duty.item)

    def met(wish: DayWish) -> bool:
        items = held.get((wish.person, wish.day), ())
        return wish.want == any(problem.item(item).is_among(wish.what) for item in items)

    return met


def claims(attendance: Attendance, span: Span) -> dict[str, dict[DayWish, int]]:
    """For each person, what losing each wish counts for, in `PARTS`.

    A person's dearest wish counts as one, whatever its weight. Whoever asks for more than the
    median person has all of theirs scaled down to that much. A wish that no roster could decide
    either way counts for nothing.
    """
    problem, weights = attendance.problem, defaultdict[str, dict[DayWish, Fraction]](dict)
    for wish in wishes_in(attendance, span):
        person, own = problem.people[problem.person_positions[wish.person]], weights[wish.person]
        duties = attendance.calendar.starting_on(wish.day, wish.what)
        if any(attendance.bar(person, duty) is None for duty in duties):
            own[wish] = max(own.get(wish, Fraction(0)), Fraction(wish.weight))
    asked = {
        name: sum(own.values(), Fraction(0)) / max(own.values())
        for name, own in weights.items()
        if own
    }
    usual = median_low(asked.values()) if asked else Fraction(0)
    found = {}
    for name, much in asked.items():
        scale = PARTS * min(usual / much, Fraction(1)) / max(weights[name].values())
        found[name] = {
            wish: max(round(weight * scale), 1) for wish, weight in weights[name].items()
        }
    return found


def balance_changes(
    attendance: Attendance, span: Span, duties: Iterable[Duty]
) -> Mapping[str, Fraction]:
    """What each person lost, less the mean of all who wished. So a newcomer starts level."""
    if not (claimed := claims(attendance, span)):
        return {}
    met = met_by(attendance.problem, duties)
    lost = {
        name: sum(size for wish, size in own.items() if not met(wish))
        for name, own in claimed.items()
    }
    mean = Fraction(sum(lost.values()), len(lost))
    return {name: (size - mean) / PARTS for name, size in lost.items()}
