"""The fewest changes that mend a published period."""

from __future__ import annotations

from dataclasses import replace

from evenhand.solver.problem import Problem
from evenhand.solver.roster.calendar import each_day
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import PeriodRequest, Progress
from evenhand.store.database import Store
from evenhand.store.jobs.queue import Work
from evenhand.store.rotas import busy, repairs
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.specs import (
    FindRepair,
)
from evenhand.worker.forecasts.watching import watched
from evenhand.worker.solving import causes_of, request_for, solve


@watched
def repair(store: Store, work: Work[FindRepair], progress: Progress) -> None:
    """Move only the duties that have to move, unless moving others leaves fewer open."""
    spec = work.spec
    held, broken = spec.period.draft, spec.broken
    request = request_for(work, work.problem, spec.period, stated=held)
    # The rows say what is pinned by now, and someone who falls ill is not held to a pin.
    request = replace(request, problem=replace(_with_time_left(request, spec), pins=()))

    def moving(positions: frozenset[int]) -> Period:
        pinned = tuple(duty for n, duty in enumerate(held) if n not in positions)
        return solve(work, replace(request, pinned=pinned), progress)

    def left_open(period: Period) -> set[object]:
        return {duty.slot for duty in period.open}

    period = moving(broken)
    if broken != spec.movable and left_open(period) & {held[n].slot for n in broken}:
        period = min(period, moving(spec.movable), key=lambda tried: len(tried.open))
    causes = causes_of(period)
    with forecasts.answering(store, work) as (scope, directory):
        moved = [duty for duty in period.duties if duty not in held]
        if directory and busy.clashes(scope, directory, moved):
            directory.rota.forecast = None  # Another rota was quicker.
        elif directory:
            repairs.store(scope, directory, spec.period.id, period.duties, causes)


def _with_time_left(request: PeriodRequest, spec: FindRepair) -> Problem:
    """Whoever is free on none of the days that remain cannot take a chore for any time."""
    problem, attendance = request.problem, request.attendance
    if spec.today is None or spec.today <= request.span.first_day:
        return problem
    days = list(each_day(spec.today, request.span.last_day))
    people = []
    for person in problem.people:
        undated = (item for item in problem.items if not item.when)
        out = (i.name for i in undated if not any(attendance.free(person, day, i) for day in days))
        people.append(replace(person, cannot=tuple(dict.fromkeys([*person.cannot, *out]))))
    return replace(problem, people=tuple(people))
