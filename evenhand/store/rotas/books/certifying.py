"""Certifying a period again, as it stands after an amendment."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from datetime import timedelta
from fractions import Fraction

from evenhand.solver.dates import Days
from evenhand.solver.plan import Task, make_plan
from evenhand.solver.problem import Guarantee, Person
from evenhand.solver.roster.duties import Duty
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import pins
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.specs import CertifyAmended, PeriodAsAmended
from evenhand.store.rotas.tables import (
    Action,
    DutyState,
    StoredDuty,
    StoredPeriod,
)


def again(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    job: Job,
    coming: Mapping[StoredDuty, DutyState],
    action: Action,
) -> Job | None:
    """`coming` are states that duties of other periods are about to have, in the same change."""
    left = [row for row in period.duties if row.status is not DutyStatus.SKIPPED]
    if not any(row.person_id for row in left):
        return None
    span, elsewhere = period.span, {r: s for r, s in coming.items() if r.period is not period}
    moved = {directory.duty(row).slot for row in elsewhere}
    nearby = openings.nearby(scope, directory, span.start, span.end, without=[period])
    earlier = [duty for duty in nearby if duty.slot not in moved] + [
        directory.duty(row).given_to(directory.name(state.person_id))
        for row, state in elsewhere.items()
        if state.person_id and state.status is not DutyStatus.SKIPPED and row.by_ids.dated
    ]
    held = directory.held(left)
    stated = PeriodAsAmended(span=span, duties=_decimal(held), earlier=_decimal(earlier))
    problem = replace(
        directory.problem,
        people=_people(scope, directory, period, job, action),
        pins=pins.exceptions(directory, left),
    )
    guarantee = Guarantee((jobs.result_data(scope, job) or {})["guarantee"])
    return jobs.enqueue(
        scope,
        job.problem,
        make_plan(problem, Task.CHECK, guarantee=guarantee),
        jobs.next_turn(scope),
        CertifyAmended(amended=stated),
        document=None if problem == directory.problem else Frozen.of(problem).document,
        period_id=period.id,
    )


def _people(
    scope: Scope, directory: Directory, period: StoredPeriod, job: Job, action: Action
) -> tuple[Person, ...]:
    """With today's absences, but with the shares and rankings that the period was divided by.

    Whoever has joined since was not there for it, unless they have taken on one of its duties.
    """
    then = problems.version(scope, job.problem, job.version).problem
    ids, (_, items) = directory.people.ids(job.version), directory.names_since(job.version)
    earlier = {ids[person.name]: person.with_items(items) for person in then.people}
    redone = Action.REDO in (action, *(amendment.action for amendment in period.amendments))
    presences, holders = period.presences, {row.person_id for row in period.duties}
    people = []
    for id_, person in directory.present.items():
        if id_ in presences:
            ranking = person.ranking if redone else earlier.get(id_, person).ranking
            people.append(replace(person, share=presences[id_].share, ranking=ranking))
        else:
            never = Days(period.span.first_day - timedelta(1))
            people.append(person if id_ in holders else replace(person, away=(never,)))
    for id_ in (id_ for id_ in earlier if id_ not in directory.present and id_ in presences):
        was, away = earlier[id_], tuple(sorted(presences[id_].away))
        people.append(
            Person(
                directory.people.latest[id_],
                was.share,
                was.ranking,
                groups=was.groups,
                away=(Days(dates=away),) if away else (),
            )
        )
    return tuple(people)


def _decimal(held: list[Duty]) -> tuple[Duty, ...]:
    """A result states efforts as decimals, which a seventh of a week on call is not."""
    return tuple(replace(duty, effort=round(Fraction(duty.effort), 4)) for duty in held)
