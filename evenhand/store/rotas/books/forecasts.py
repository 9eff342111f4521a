"""Work that binds nobody: drafts and repairs.

Workers do it as jobs, for the sake of the queue's turns, leases and limits. But such a job is not
logged and leaves no record: it is deleted with the storing of its answer, which is thrown away if
the rota has changed meanwhile.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager

from sqlalchemy import delete

from evenhand.solver.errors import BadInput
from evenhand.solver.rota import Policy
from evenhand.store.database import Scope, Store
from evenhand.store.jobs import jobs, queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.specs import Forecast
from evenhand.store.rotas.tables import Rota
from evenhand.store.rows import new_id


def begin(scope: Scope, rota: Rota) -> None:
    """Start a new round, in place of what is left of the last."""
    rota.forecast = new_id()
    stale = Job.problem_id == rota.id, Job.forecast, Job.status == Status.QUEUED
    scope.session.execute(delete(Job).where(*stale))


def ask(scope: Scope, directory: Directory, policy: Policy, spec: Forecast) -> None:
    """Nothing is asked of a problem that cannot be planned: its next period will say why."""
    for tried in (policy, Policy.CARRY_OVER):
        try:
            plan = tried.plan(directory.problem)
        except BadInput:
            continue
        jobs.add(scope, directory.rota.problem, plan, jobs.next_turn(scope), spec, forecast=True)
        return


def under_way(scope: Scope, rota: Rota) -> bool:
    unfinished = Job.unfinished(rota.id).where(Job.forecast)
    return not rota.forecast or bool(scope.session.scalar(unfinished.limit(1)))


@contextmanager
def answering(store: Store, work: Work[Forecast]) -> Iterator[tuple[Scope, Directory | None]]:
    """End the job. There is no directory if its answer comes too late to be of use."""
    with queue.owning(store, work.attempt) as (scope, job):
        rota = scope.get(Rota, job.problem_id)
        scope.session.delete(job)
        yield scope, Directory.of(scope, rota) if rota.forecast == work.spec.forecast else None
