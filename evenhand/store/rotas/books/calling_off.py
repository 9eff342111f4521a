"""Calling off the published duties in a break or a pause, and bringing them back after one."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence

from evenhand.solver.phrases import counted
from evenhand.solver.roster.calendar import Calendar
from evenhand.solver.roster.duties import Duty
from evenhand.solver.roster.explanations import words
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.books.entering import enter
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.requests import parts
from evenhand.store.rotas.tables import Action, DutyState, RotaState, StoredDuty, StoredPeriod


def keep_breaks(scope: Scope, directory: Directory) -> None:
    """Bring the duties that are still to come into line with the breaks, and with a pause."""
    rota, calendar = directory.rota, directory.checker.attendance.calendar
    if rota.state is RotaState.ENDED:
        return
    paused, ahead = rota.state is RotaState.PAUSED, set(still_ahead(scope, directory))
    changes: defaultdict[tuple[StoredPeriod, bool], list[StoredDuty]] = defaultdict(list)
    for row in _not_over(scope, directory):
        off = paused or in_break(calendar, row.whole.by_ids)
        if (row.status.open and row in ahead) if off else called_off(row):
            changes[row.period, off].append(row)
    for (_, off), rows in changes.items():
        what, after = _described(list(map(directory.duty, rows))), dict[StoredDuty, DutyState]()
        for row in rows:
            if off:
                after[row] = row.state._replace(status=DutyStatus.SKIPPED)
            else:  # Of a shift that is under way, only the rest comes back.
                rest, state = parts.handed_over(scope, directory, row, None), row.state
                back = state._replace(status=DutyStatus.PLANNED)
                after |= parts.split(scope, directory, row, rest, back)
        cause = "The rota is paused" if paused else "There is a break"
        why = f"{cause}, which calls off {what}." if off else f"Back on after all: {what}."
        enter(scope, directory, Action.BREAK if off else Action.RESUME, after, why)


def still_ahead(scope: Scope, directory: Directory) -> list[StoredDuty]:
    now = directory.local(scope.now)
    return [r for r in _not_over(scope, directory) if duties.lies_ahead(r.whole.by_ids, now)]


def in_break(calendar: Calendar, duty: Duty) -> bool:
    return all(map(calendar.in_break, [duty.day] if duty.dated else duty.days))


def called_off(row: StoredDuty) -> bool:
    """Whether a break or a pause is why it is skipped."""
    if row.status is not DutyStatus.SKIPPED:
        return False
    own = (a for a in reversed(row.period.amendments) if row.position in a.positions)
    return next((amendment.action for amendment in own), None) is Action.BREAK


def _not_over(scope: Scope, directory: Directory) -> Sequence[StoredDuty]:
    near = openings.PUBLISHED, StoredDuty.end > scope.now, ~StoredDuty.replaced
    return scope.session.scalars(openings.duties_where(directory.rota, *near)).all()


def _described(found: Sequence[Duty]) -> str:
    first = min(duty.day for duty in found)
    last = max(duty.day if duty.dated else duty.last_day for duty in found)
    days = " to ".join(dict.fromkeys(map(words.day, (first, last))))
    return f"{counted(len(found), 'duty', 'duties')} ({days})"
