"""A participant's own chores in a rota, for their page and their calendar."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta

from evenhand.formats.ical import Entry, write_calendar
from evenhand.solver.rota import Chore, Status
from evenhand.store.database import Scope
from evenhand.store.problems.renames import Renames
from evenhand.store.problems.tables import Participant, StoredProblem
from evenhand.store.rotas import chores, rotas
from evenhand.store.rotas.amendments import undoable
from evenhand.store.rotas.tables import Action, Amendment, Period, PeriodState, Rota


@dataclass(frozen=True)
class Duty:
    """A participant's part in one period that is published, or that failed."""

    period: Period
    chores: dict[int, Chore]
    """By their position in the period."""
    changes: list[Amendment]
    ticks: dict[int, int]
    """For each chore that is marked done, the amendment that can be undone."""


def duties(scope: Scope, participant: Participant, back: timedelta) -> list[Duty]:
    """From so long ago up to the last period that is published."""
    if (rota := scope.find(Rota, participant.problem_id)) is None:
        return []
    found, renames = [], Renames.of(scope, rota.id)
    for period in rotas.history(scope, rota, ending_after=scope.now - back):
        if period.published and period.job:
            name = renames.then(participant.name, period.job.version)
            own = {n: c for n, c in enumerate(chores.of_period(period)) if c.person == name}
            changes = [amendment for amendment in period.changes if name in amendment.affects]
            ticks = {a.changes[0][0]: a.number for a in undoable(period) if a.action is Action.DONE}
            found.append(Duty(period, own, changes, ticks))
        elif period.state is PeriodState.FAILED:
            found.append(Duty(period, {}, [], {}))
    return found


def calendar(scope: Scope, participant: Participant) -> bytes:
    """An event for each chore. A chore that is swapped away leaves the feed."""
    name = scope.get(StoredProblem, participant.problem_id).name
    entries = [
        Entry(
            uid=f"{duty.period.id}-{position}@evenhand",
            summary=f"{chore.item} ({name})",
            start=duty.period.start,
            end=duty.period.end,
            changed=max(row.created_at for row in (duty.period, *duty.period.amendments)),
            revision=len(duty.period.amendments),
            cancelled=chore.status is Status.SKIPPED,
        )
        for duty in duties(scope, participant, timedelta(days=366))
        for position, chore in duty.chores.items()
    ]
    return write_calendar(name, entries)
