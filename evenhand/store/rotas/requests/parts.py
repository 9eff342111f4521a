"""Part of a duty. Handing one over splits the duty, and its credit in proportion."""

from __future__ import annotations

from dataclasses import dataclass, replace
from datetime import datetime

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.books.seams import with_times
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.explanations import words
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas.books.entering import new_row
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import DutyState, StoredDuty


@dataclass(frozen=True)
class Part:
    """With no start or end, the duty's own."""

    start: datetime | None = None
    end: datetime | None = None


def cut(duty: Duty, part: Part) -> Duty:
    """The part as a duty of its own. Give the duty and the part in the same zone."""
    start, end = max(part.start or duty.start, duty.start), min(part.end or duty.end, duty.end)
    if (start, end) == (duty.start, duty.end):
        return duty
    if start >= end:
        place = "until" if part.end and part.end <= start < duty.end else "from"
        times = " to ".join(map(_moment, (duty.start, duty.end)))
        raise BadInput.at(place, f"Choose some time from {times}, when {duty.item} is.")
    timing = Timing.CLOCK if duty.timing is Timing.DAY else duty.timing
    return replace(with_times(duty, start, end), timing=timing)


def handed_over(scope: Scope, directory: Directory, row: StoredDuty, part: Part | None) -> Duty:
    """What changes hands. Time that has passed does only if the part's start says so.

    That leaves out a duty that is over, and a chore for any time, which may be all still to do.
    """
    duty, given = directory.duty(row), part or Part()
    start, end = (moment and directory.local(moment) for moment in (given.start, given.end))
    now = directory.local(scope.now.replace(second=0, microsecond=0))
    if start is None and duty.start < now < duty.end and (duty.timing is Timing.CLOCK or end):
        if end and end <= now:
            raise BadInput.at("from", "That time has passed. Say from when they took it over.")
        start = now
    return cut(duty, Part(start, end))


def split(
    scope: Scope, directory: Directory, row: StoredDuty, part: Duty, state: DutyState
) -> dict[StoredDuty, DutyState]:
    """The states in which the part has this one, and the rest of the duty stays as it is."""
    duty = directory.duty(row)
    if part.slot == duty.slot:
        return {row: state}
    states = {row: row.state._replace(status=DutyStatus.SKIPPED, replaced=True)}
    for start, end, own in (
        (duty.start, part.start, row.state),
        (part.start, part.end, state),
        (part.end, duty.end, row.state),
    ):
        if start < end:
            piece = new_row(scope, directory, row.period, cut(duty, Part(start, end)))
            piece.part_of = row.position if row.part_of is None else row.part_of
            piece.gift, piece.cause, states[piece] = row.gift, row.cause, own
    return states


def named(part: Duty, whole: Duty) -> str:
    """`Call on Mon 4 Jan at 10:00, from Thu 7 Jan 14:00`."""
    start = f" from {_moment(part.start)}" if part.start != whole.start else ""
    end = f" until {_moment(part.end)}" if part.end != whole.end else ""
    return words.named(whole) + (f",{start}{end}," if start or end else "")


def _moment(moment: datetime) -> str:
    return f"{words.day(moment.date())} {moment:%H:%M}"
