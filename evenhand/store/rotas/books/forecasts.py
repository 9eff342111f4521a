"""Work that binds nobody: drafts, repairs, and the preview of dividing again.

Workers do it as jobs, for the sake of the queue's turns, leases and limits. But such a job is not
logged and leaves no record: it is deleted with the storing of its answer, which is thrown away if
the rota has changed meanwhile. A round that fails is shown, and tried again.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from sqlalchemy import delete, exists, select
from sqlalchemy.orm import aliased

from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Plan
from evenhand.solver.problem import Problem
from evenhand.solver.rota import Policy
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.events import emit
from evenhand.store.jobs import jobs, queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.tables import Job, Record, Status
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.events import OrganiserNeeded
from evenhand.store.rotas.specs import Forecast
from evenhand.store.rotas.tables import Rota
from evenhand.store.rows import new_id

FAILED = Job.forecast & (Job.status == Status.FAILED) & ~exists().where(Record.job_id == Job.id)
"""One that failed under 0.2.0 has a record, and so has to stay."""
_RETRY_AFTER = [timedelta(minutes=minutes) for minutes in (0.1, 1, 5, 30, 120, 720)]


def begin(scope: Scope, rota: Rota) -> None:
    """Start a new round, in place of what is left of the last."""
    rota.forecast, rota.retry_at = new_id(), None
    stale = Job.problem_id == rota.id, Job.forecast, Job.status == Status.QUEUED
    scope.session.execute(delete(Job).where(*stale))


def plan_for(problem: Problem, policy: Policy) -> Plan | None:
    """A lottery cannot be known ahead. None if the problem cannot be planned at all."""
    for tried in dict.fromkeys([policy, Policy.CARRY_OVER]):
        try:
            if tried is not Policy.LOTTERY:
                return tried.plan(problem)
        except BadInput:
            continue
    return None


def ask(scope: Scope, directory: Directory, spec: Forecast) -> None:
    """Nothing is asked of a problem that cannot be planned: its next period will say why."""
    if plan := plan_for(directory.problem, directory.rota.policy):
        jobs.add(scope, directory.rota.problem, plan, jobs.next_turn(scope), spec, forecast=True)


def under_way(scope: Scope, rota: Rota) -> bool:
    unfinished = Job.unfinished(rota.id).where(Job.forecast)
    return not rota.forecast or bool(scope.session.scalar(unfinished.limit(1)))


def note_success(scope: Scope, rota: Rota) -> None:
    """A failure is shown until a whole round has gone well."""
    if not rota.failure or rota.retry_at or under_way(scope, rota):
        return
    if not scope.session.scalar(select(Job.id).where(Job.problem_id == rota.id, FAILED).limit(1)):
        rota.failure, rota.failures = None, 0


def note_failures(scope: Scope, rota: Rota) -> bool:
    """Whether a job of this round has failed."""
    failed = scope.session.scalars(select(Job).where(Job.problem_id == rota.id, FAILED)).all()
    current = [job for job in failed if getattr(job.spec, "forecast", None) == rota.forecast]
    for job in failed:
        scope.session.delete(job)
    if current:
        fail(scope, rota, (current[0].error or {})["message"])
    return bool(current)


def fail(scope: Scope, rota: Rota, message: str) -> None:
    """Plan another round, each time after longer."""
    if rota.retry_at:
        return
    rota.retry_at = scope.now + _RETRY_AFTER[min(rota.failures, len(_RETRY_AFTER) - 1)]
    rota.failure, rota.failures = message, rota.failures + 1
    if rota.failures == 2:  # Once may be a worker that was restarted.
        subject = f"Drafts or repairs of {rota.problem.name} could not be worked out"
        news = f"{message} Evenhand will keep trying. What is published is not affected."
        emit(scope, OrganiserNeeded(rota.id, subject, news))


@contextmanager
def reading(store: Store, work: Work[Forecast]) -> Iterator[tuple[Scope, Directory | None]]:
    """There is no directory if the job's round has been overtaken."""
    with store.reading(Actor.system(work.attempt.organisation_id, "worker")) as scope:
        job = scope.find(Job, work.attempt.job_id)
        rota = job and scope.get(Rota, job.problem_id)
        current = rota and rota.forecast == work.spec.forecast
        yield scope, Directory.of(scope, rota) if rota and current else None


@contextmanager
def answering(store: Store, work: Work[Forecast]) -> Iterator[tuple[Scope, Directory | None]]:
    """End the job. There is no directory if its answer comes too late to be of use."""
    with queue.owning(store, work.attempt) as (scope, job):
        rota = scope.get(Rota, job.problem_id)
        scope.session.delete(job)
        yield scope, Directory.of(scope, rota) if rota.forecast == work.spec.forecast else None
        if rota.forecast == work.spec.forecast:
            note_success(scope, rota)


def outlook(store: Store, work: Work[Forecast]) -> tuple[bool, bool]:
    """Whether the job's round is still the latest, and whether a job that binds is waiting."""
    other = aliased(Job)
    waiting = exists().where(other.status == Status.QUEUED, ~other.forecast, ~other.batched)
    own = select(Rota.forecast, waiting).join(Job, Job.problem_id == Rota.id)
    with store.session() as session:
        row = session.execute(own.where(Job.id == work.attempt.job_id)).one_or_none()
    return (row[0] == work.spec.forecast, row[1]) if row else (False, False)
