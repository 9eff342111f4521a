"""Entering an amendment: the one place where a published duty changes."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple

from sqlalchemy import or_, select, update

from evenhand.solver.plan import Task, make_plan
from evenhand.solver.problem import Guarantee
from evenhand.solver.rota import Chore, DutyStatus, as_it_stands
from evenhand.store.database import Scope
from evenhand.store.jobs import jobs
from evenhand.store.jobs.specs import Check
from evenhand.store.jobs.tables import Job
from evenhand.store.notices import news
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings, postings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.specs import CertifyAmended, PeriodAsAmended
from evenhand.store.rotas.tables import (
    LIVE,
    Action,
    Amendment,
    Offer,
    OfferState,
    Period,
    Repair,
    StoredDuty,
)


class DutyState(NamedTuple):
    """All that an amendment can change about a duty."""

    person_id: str | None
    status: DutyStatus = DutyStatus.PLANNED


def enter(
    scope: Scope,
    directory: Directory,
    action: Action,
    after: Mapping[StoredDuty, DutyState],
    description: str,
    *,
    undoes: Amendment | None = None,
    exchange: str | None = None,
) -> Amendment:
    """Change these duties of one period, post what follows, certify it again, and tell people."""
    period = next(iter(after)).period
    people = {id_ for row, new in after.items() for id_ in (row.person_id, new.person_id) if id_}
    amendment = Amendment(
        period_id=period.id,
        number=len(period.amendments) + 1,
        action=action,
        changes=[[row.position, new.person_id, new.status.value] for row, new in after.items()],
        undoes=undoes and undoes.number,
        description=description,
        affects=sorted(people),
        only_ticks=(undoes.action if undoes else action) is Action.DONE,
        author=scope.actor.name,
        exchange=exchange,
    )
    before = duties.named(scope, directory, after)
    with seals.changing(scope, "period.amended", period.rota_id, period, change=description):
        for row, new in after.items():
            row.person_id, row.status = new
            row.revision, row.changed_at = row.revision + 1, scope.now
        posted = postings.settle(scope, period, description)
        if not amendment.only_ticks and period.job:
            check = _certify_again(scope, directory, period, period.job)
            amendment.job_id = check.id if check else None
        scope.add(amendment)
    mending = select(Repair.id).where(Repair.period_id == period.id)
    if posted or not amendment.only_ticks or scope.session.scalar(mending):
        directory.rota.forecast = None
    _lapse_offers(scope, period.rota_id, [row.id for row in after])
    if not amendment.only_ticks:
        news.changed(scope, before, description)
    return amendment


def _lapse_offers(scope: Scope, rota_id: str, duty_ids: list[str]) -> None:
    touched = or_(Offer.duty_id.in_(duty_ids), Offer.in_return_id.in_(duty_ids))
    live = update(Offer).where(Offer.rota_id == rota_id, Offer.state.in_(LIVE), touched)
    scope.session.execute(live.values(state=OfferState.LAPSED))


def _certify_again(scope: Scope, directory: Directory, period: Period, job: Job) -> Job | None:
    left = [row for row in period.duties if row.status is not DutyStatus.SKIPPED]
    if not any(row.person_id for row in left):
        return None
    guarantee = Guarantee((jobs.result_data(scope, job) or {})["guarantee"])
    divided = jobs.frozen_problem(scope.session, job).problem
    if divided.schedule:  # A roster is held to today's absences and rules, as its swaps are.
        span = period.span
        nearby = openings.nearby(scope, directory, span.start, span.end, without=period)
        stated = PeriodAsAmended(
            span=span, duties=tuple(map(directory.duty, left)), earlier=tuple(nearby)
        )
        spec = CertifyAmended(amended=stated)
        plan = make_plan(directory.problem, Task.CHECK, guarantee=guarantee)
        return jobs.enqueue(
            scope, job.problem, plan, jobs.next_turn(scope), spec, period_id=period.id
        )

    people, items = directory.people_in(job.version), directory.items.names(job.version)
    chores = [Chore(items[row.item_id], people[row.person_id]) for row in left if row.person_id]
    if not (amended := as_it_stands(divided, chores)):
        return None
    problem, owners = amended
    return jobs.enqueue(
        scope,
        job.problem,
        make_plan(problem, Task.CHECK, guarantee=guarantee),
        jobs.next_turn(scope),
        Check(owners=owners),
        version=job.version,
        document=Frozen.of(problem).document,
        period_id=period.id,
    )
