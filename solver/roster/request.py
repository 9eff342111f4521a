"""What is asked of the search for one period.

`solver.algorithms.rota.solve_period` answers it, for every rota, with or without dates and effort.
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from functools import cached_property
from typing import TypeAlias

from evenhand.solver.errors import BadInput
from evenhand.solver.plan import DEFAULT_TIME_LIMIT
from evenhand.solver.problem import Guarantee, Places, Problem
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import Duty, Occurrence, duties_of, occurrences, places_of
from evenhand.solver.roster.pins import pinned_duties, pins_in
from evenhand.solver.rota import rota_refusals

NO_TIME = Span(datetime(2000, 1, 3, tzinfo=UTC), datetime(2000, 1, 4, tzinfo=UTC))
"""The span of a problem that is divided once, with efforts but no dates."""

Progress: TypeAlias = Callable[[float], None]
"""Told often how much of the work is done, from 0 to 1. It cancels the search by raising."""


@dataclass(frozen=True)
class PeriodRequest:
    problem: Problem
    """The whole problem, with its schedule and absences."""
    span: Span
    opening: Opening = field(default_factory=Opening)
    previous: tuple[Duty, ...] = ()
    """A draft or an earlier roster, to be changed as little as it can be."""
    pinned: tuple[Duty, ...] = ()
    """Duties that stay as they are, held or open, even against a rule."""
    stated: tuple[Duty, ...] | None = None
    """The duties to give out, where they are not the problem's own: those of a published period."""
    guarantee: Guarantee | None = None
    """None is a rota's way: `balanced`, or `prop1` where only that repays a debt."""
    time_limit: float = DEFAULT_TIME_LIMIT
    optimise: bool = False
    """Whether the least total cost is wanted, in place of the default method's aims."""
    may_add: bool = False
    """Whether extra places may be added to `stated` duties, as they may to the problem's own."""

    @cached_property
    def attendance(self) -> Attendance:
        return Attendance(self.problem, self.opening.busy)

    @cached_property
    def places(self) -> dict[Occurrence, tuple[Duty, Places]]:
        """For each occurrence, its first copy and its places."""
        own = places_of(occurrences(self.problem, self.span))
        if self.stated is None:
            return own
        found = places_of((d, Places(0, int(not d.extra), 1)) for d in self.duties)
        for occurrence, (duty, stated) in found.items():
            _, places = own.get(occurrence, (duty, Places(0, 0, 0)))
            most = max(stated.most, places.most * self.may_add)
            found[occurrence] = duty, Places(min(places.least, stated.count), stated.count, most)
        unused = {key: pair for key, pair in own.items() if self.may_add and not pair[1].count}
        return unused | found

    @cached_property
    def fixed(self) -> tuple[Duty, ...]:
        """`pinned`, and then the duties of the document's pins."""
        own = {duty.slot for duty in self.duties}
        adding = self.stated is None or self.may_add
        pinned = [
            d
            for d in self.pinned
            if d.slot in own or (adding and d.extra and d.occurrence in self.places)
        ]
        if not (pins := pins_in(self.problem, self.span)):
            return tuple(pinned)
        before = {duty.slot: duty.person for duty in self.previous}
        copies = [duty.given_to(before.get(duty.slot)) for duty in self.duties]
        extras = self.places if adding else {}
        return (*pinned, *pinned_duties(self.attendance, pins, copies, extras, pinned))

    @cached_property
    def duties(self) -> tuple[Duty, ...]:
        """All open. `previous` and `pinned` are matched to these by `slot`."""
        if self.stated is None:
            return duties_of(self.problem, self.span)
        return tuple(duty.given_to(None) for duty in self.stated)


def one_off(problem: Problem) -> PeriodRequest:
    """What `solve` and `check` work on: the first period or, with no dated item, all at once.

    Absences belong to days, so without dates they play no part, as in any other `solve`.
    """
    if faults := list(rota_refusals(problem)):
        raise BadInput(faults)
    if problem.has_dates or problem.pins:
        if problem.schedule is None:
            raise BadInput.at("schedule", "Items on set days need a schedule. Add one.")
        return PeriodRequest(problem, next(spans(problem.schedule)), Opening.first(problem))
    people = tuple(
        replace(person, away=(), unavailable=(), first_day=None, last_day=None)
        for person in problem.people
    )
    return PeriodRequest(
        replace(problem, people=people, schedule=None), NO_TIME, Opening.first(problem)
    )
