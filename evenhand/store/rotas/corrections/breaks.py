"""Days with no duties. A break is in the document, and calls off the published duties inside it."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, timedelta

from evenhand.solver.dates import Days, Schedule
from evenhand.solver.errors import BadInput
from evenhand.solver.roster.calendar import Calendar
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import calling_off
from evenhand.store.rotas.corrections import revising
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota


def listing(scope: Scope, rota: Rota) -> list[Days]:
    schedule = Directory.of(scope, rota).problem.schedule
    return list(schedule.breaks) if schedule else []


def affected(scope: Scope, rota: Rota, first: date, last: date) -> list[NamedDuty]:
    """The published duties that such a break would call off."""
    directory = Directory.of(scope, rota)
    calendar = Calendar(replace(directory.problem, schedule=_with(scope, directory, first, last)))
    rows = calling_off.still_ahead(scope, directory)
    off = (r for r in rows if r.status.open and calling_off.in_break(calendar, r.whole.by_ids))
    return duties.named(scope, directory, off)


def add(scope: Scope, rota_id: str, first: date, last: date) -> list[NamedDuty]:
    """Returns the published duties that it calls off, as they were."""
    directory = revising.steerable(scope, rota_id)
    off = affected(scope, directory.rota, first, last)
    schedule = _with(scope, directory, first, last)
    revising.revise(scope, directory, replace(directory.problem, schedule=schedule))
    return off


def remove(scope: Scope, rota_id: str, position: int) -> None:
    """One that is under way ends with yesterday. What it called off comes back, if still ahead."""
    directory = revising.steerable(scope, rota_id)
    schedule, today = revising.schedule_of(directory), directory.local(scope.now).date()
    if not 0 <= position < len(schedule.breaks):
        raise NotFound("There is no such break.")
    days = schedule.breaks[position]
    under_way = (days.first_day or today) < today <= (days.last_day or today)
    past = [replace(days, last_day=today - timedelta(1))] if under_way else []
    kept = (*schedule.breaks[:position], *past, *schedule.breaks[position + 1 :])
    changed = replace(directory.problem, schedule=replace(schedule, breaks=kept))
    revising.revise(scope, directory, changed)


def _with(scope: Scope, directory: Directory, first: date, last: date) -> Schedule:
    schedule = revising.schedule_of(directory)
    if last < first:
        raise BadInput.at("until", "The last day cannot be before the first.")
    if last < directory.local(scope.now).date():
        raise BadInput.at("until", "Those days have passed. Skip the duties that were not done.")
    return replace(schedule, breaks=tuple(dict.fromkeys([*schedule.breaks, Days(first, last)])))
