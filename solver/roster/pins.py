"""Which of a period's duties the document's pins stand for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from datetime import date
from itertools import count

from evenhand.solver.dates import Pin
from evenhand.solver.problem import Person, Places, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty, Occurrence, Seat


def pins_in(problem: Problem, span: Span) -> list[Pin]:
    """Those that may be for this period, which can end in the middle of a day."""
    return [pin for pin in problem.pins if span.first_day <= pin.day <= span.end.date()]


def after_absence(problem: Problem, before: Person, after: Person) -> tuple[Pin, ...]:
    """The pins, once a person's days have changed. A reason says nothing of a later absence."""
    attendance = Attendance(problem)

    def overtaken(pin: Pin) -> bool:
        item = problem.item(pin.item)
        return attendance.free(before, pin.day, item) and not attendance.free(after, pin.day, item)

    own = {pin for pin in problem.pins if pin.person == after.name and pin.reason}
    return tuple(replace(p, reason="") if p in own and overtaken(p) else p for p in problem.pins)


class Pinboard:
    """Finds the duties that a pin may mean."""

    def __init__(self, duties: Iterable[Duty]) -> None:
        self._duties: dict[tuple[str, date | None], list[Duty]] = defaultdict(list)
        for duty in duties:
            self._duties[duty.item, duty.day if duty.dated else None].append(duty)

    def meant_by(self, pin: Pin) -> list[Duty]:
        dated = self._duties.get((pin.item, pin.day), ())
        undated = (
            d for d in self._duties.get((pin.item, None), ()) if d.day <= pin.day <= d.last_day
        )
        return [*(duty for duty in dated if pin.at in (None, duty.start.time())), *undated]

    def holding(self, pin: Pin) -> list[Duty]:
        """Those that are as the pin says."""
        return [
            d for d in self.meant_by(pin) if (d.person, d.outsider) == (pin.person, pin.outsider)
        ]


def pinned_duties(
    attendance: Attendance,
    pins: Sequence[Pin],
    copies: Sequence[Duty],
    extras: dict[Occurrence, tuple[Duty, Places]],
    fixed: Sequence[Duty],
) -> Iterator[Duty]:
    """A duty for each pin that can hold, among the `copies` that are not `fixed` already.

    `copies` are as they were held before, if they were. Where all are taken, a pin has one of the
    `extras`. With no reason, it gives way to an absence and to the item's max.
    """
    problem, board, standing = attendance.problem, Pinboard(copies), Pinboard(fixed)
    spare, taken = Pinboard(duty for duty, _ in extras.values()), {duty.slot for duty in fixed}
    for pin in pins:
        if (pin.person or pin.outsider) and standing.holding(pin):
            continue
        free = [duty for duty in board.meant_by(pin) if duty.slot not in taken]
        duty = min(free, key=lambda duty: duty.person != pin.person, default=None)
        if duty is None and (pin.person or pin.outsider):
            duty = next(_extra_places(pin, spare.meant_by(pin), extras, taken), None)
        if duty is None:
            continue
        person = pin.person and problem.people[problem.person_positions[pin.person]]
        if not person or pin.reason or attendance.bar(person, duty) is None:
            taken.add(duty.slot)
            yield replace(duty, person=pin.person, outsider=pin.outsider)


def _extra_places(
    pin: Pin,
    firsts: Sequence[Duty],
    extras: dict[Occurrence, tuple[Duty, Places]],
    taken: set[Seat],
) -> Iterator[Duty]:
    for first in firsts:
        places = extras[first.occurrence][1]
        copy = next(n for n in count(places.count) if (*first.occurrence, n) not in taken)
        if copy < places.most or pin.reason:
            yield replace(first, copy=copy, extra=True)
