"""Which of the document's pins hold which duties."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from evenhand.solver.dates import Pin
from evenhand.solver.problem import Problem
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.pins import Pinboard
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import StoredDuty


def pin_for(problem: Problem, duty: Duty, reason: str = "") -> Pin:
    """It names the time only where it has to, so that it outlasts a change of the time."""
    times = {when.at for when in problem.item(duty.item).when}
    at = duty.start.time() if duty.timing is Timing.CLOCK and len(times) > 1 else None
    return Pin(duty.item, duty.day, duty.person, duty.outsider, reason, at)


def holding(pins: Iterable[Pin], duties: Sequence[Duty]) -> dict[int, Pin]:
    """By their positions, the duties that are as a pin says."""
    board, found = Pinboard(duties), dict[Duty, Pin]()
    days = {day for duty in duties for day in ([duty.day] if duty.dated else duty.days)}
    for pin in (pin for pin in pins if pin.day in days):
        if duty := next((duty for duty in board.holding(pin) if duty not in found), None):
            found[duty] = pin
    return {position: found[duty] for position, duty in enumerate(duties) if duty in found}


def without(pins: Sequence[Pin], duties: Sequence[Duty]) -> tuple[Pin, ...]:
    """Without the pin that holds each of the duties."""
    return tuple((Counter(pins) - Counter(holding(pins, duties).values())).elements())


def renamed(pins: Iterable[Pin], people: Mapping[str, str], items: Mapping[str, str]) -> list[Pin]:
    """Without the pins of any person or item that has no new name."""
    return [
        replace(pin, item=items[pin.item], person=pin.person and people[pin.person])
        for pin in pins
        if pin.item in items and (pin.person is None or pin.person in people)
    ]


def exceptions(directory: Directory, rows: Iterable[StoredDuty]) -> tuple[Pin, ...]:
    """A pin for each of the duties that was given for a reason."""
    problem = directory.problem
    given = (row for row in rows if row.reason and row.person_id in (None, *directory.present))
    found = (pin_for(problem, directory.duty(row), row.reason or "") for row in given)
    return tuple(pin for pin in found if pin.item in problem.item_positions)
