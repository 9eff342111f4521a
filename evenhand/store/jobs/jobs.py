"""Asking for a job, cancelling it, and reading what came of it."""

from __future__ import annotations

import json
from dataclasses import dataclass, replace
from datetime import datetime
from typing import Any

from sqlalchemy import bindparam, func, select
from sqlalchemy.orm import Session, joinedload

from evenhand.formats.allocation import read_result
from evenhand.solver.draw import Source
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import DEFAULT_TIME_LIMIT, Plan, Task, make_plan
from evenhand.solver.problem import Owners, Problem
from evenhand.solver.result import Result
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict, NotFound, TooMany
from evenhand.store.jobs import draws, records
from evenhand.store.jobs.specs import Check, Draw, Solve, Spec
from evenhand.store.jobs.tables import Job, Record, Status
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.stories import likeness, ties
from evenhand.store.stories.tables import Publication

BACKLOG = 4
"""Behind so many queued jobs a new one rings for nobody: whoever takes those will take it too."""

_QUEUED = Job.status == Status.QUEUED
_QUEUE = select(
    select(func.min(Job.turn)).where(_QUEUED).scalar_subquery(),
    func.max(Job.turn).filter(~Job.batched, ~Job.forecast),
    func.count(),
).where(_QUEUED, Job.organisation_id == bindparam("organisation"))


@dataclass(frozen=True)
class Request:
    task: Task
    method: str | None = None
    guarantee: str | None = None
    best_effort: bool = False
    time_limit: float = DEFAULT_TIME_LIMIT
    source: Source = Source.SERVER
    time: datetime | None = None
    public_value: str | None = None
    reason: str | None = None
    owners: Owners | None = None

    def plan(self, problem: Problem) -> Plan:
        options: dict[str, Any] = {"best_effort": self.best_effort, "time_limit": self.time_limit}
        return make_plan(problem, self.task, self.method, self.guarantee, **options)


def submit(scope: Scope, row: StoredProblem, request: Request) -> Job:
    """Queue a job on the problem's latest version."""
    scope.require(Role.ORGANISER)
    plan = request.plan(problem := problems.version(scope, row).problem)
    spec: Spec = Solve()
    if plan.task is Task.LOTTERY:
        terms = (request.source, request.time, request.public_value, request.reason)
        spec = Draw(terms=draws.check_terms(scope, row, *terms))
    elif request.source is not Source.SERVER or request.time or request.public_value:
        raise BadInput.at("source", "Only a lottery takes outside randomness.")
    elif plan.task is Task.CHECK:
        spec = Check(owners=request.owners or ())
    job = enqueue(scope, row, plan, next_turn(scope), spec)
    if row.tie_seed and plan.task is not Task.LOTTERY:  # To make it again is to draw a new seed.
        sharers = (person.name for person in problem.people if person.share)
        likeness.note(scope, job.id, row.id, problem.item_positions, sharers, None)
    return job


def next_turn(scope: Scope, wanted: int = 1, *, batched: bool = False) -> int:
    """Where the organisation's next job goes in the queue. Raises `TooMany` at its limit.

    A job goes to the front, behind only its own organisation's single jobs. A batch's jobs take
    the turns from there on. So a long queue of one's own delays nobody else.
    """
    own = {"organisation": scope.actor.organisation_id}
    front, last, queued = scope.session.execute(_QUEUE, own).one()
    if queued + wanted > scope.store.queue_limit:
        limit = f"{scope.store.queue_limit:,} queued jobs"
        raise TooMany(f"This would pass the organisation's limit of {limit}. Try again later.")
    if queued < BACKLOG:
        scope.rings += min(wanted, BACKLOG)
    front = front or 0
    return front + 1 if batched else front if last is None else last + 1


def enqueue(
    scope: Scope, row: StoredProblem, plan: Plan, turn: int, spec: Spec, **more: Any
) -> Job:
    """Add a job that has been checked already. `more` are further columns of `Job`."""
    job = add(scope, row, plan, turn, spec, **more)
    details = {"problem": row.id, "title": row.title, "version": job.version}
    scope.log("job.queued", job.id, type=plan.task.value, method=plan.method, **details)
    return job


def add(scope: Scope, row: StoredProblem, plan: Plan, turn: int, spec: Spec, **more: Any) -> Job:
    """As `enqueue`, with no entry in the log. A `forecast` lets the next single job go first."""
    columns = {"version": row.version, "batched": False, **vars(plan), **more}
    if row.tie_seed and not columns["batched"]:
        drawn = ties.of_version(scope.session, row, columns["version"])
        spec = spec.model_copy(update={"ties": drawn})
    return scope.add(
        Job(
            problem_id=row.id,
            given=spec.to_json(),
            requested_by=scope.actor.name,
            status=Status.QUEUED,
            turn=turn + bool(more.get("forecast")),
            attempt=0,
            crashes=0,
            unfair=False,
            **columns,
        )
    )


def record_now(scope: Scope, row: StoredProblem, version: int, plan: Plan, result: Result) -> Job:
    """A job that ends as it is made, for a result that needed no search."""
    job = enqueue(scope, row, plan, 0, Check(owners=result.owners), version=version)
    scope.session.flush()
    result = replace(result, problem=job.spec.with_ties(result.problem))
    attempt, frozen = records.Attempt.at(job), frozen_problem(scope.session, job)
    records.seal_result(scope, records.Success.of(attempt, frozen, plan, result))
    scope.session.refresh(job)
    return job


def cancel(scope: Scope, job_id: str, reason: str | None = None) -> Job:
    """End a job now. If it is running, its worker finds out within a second and stops it."""
    job = scope.get(Job, job_id)
    scope.require(Role.ORGANISER)
    scope.session.refresh(job, with_for_update=True)
    if job.status.finished:
        raise Conflict(f"This job has finished already: its status is {job.status}.")
    why = draws.reason_to_abandon(scope, job, reason)
    error = {"type": "cancelled", "message": f"It was cancelled. {why}".strip()}
    records.seal_without_result(
        scope, job, frozen_problem(scope.session, job), Status.CANCELLED, error
    )
    return job


def listing(
    scope: Scope, cursor: Cursor, problem_id: str | None = None, status: Status | None = None
) -> Page[Job]:
    query = scope.select(Job)
    if problem_id:
        # Without the organisation in the query, the database takes the problem's own index.
        query = select(Job).where(Job.problem_id == scope.get(StoredProblem, problem_id).id)
    query = query.where(~Job.forecast)
    if status:
        query = query.where(Job.status == status)
    return page(scope, Job, query.options(joinedload(Job.problem)), cursor)


def frozen_problem(session: Session, job: Job) -> Frozen:
    if job.period_id and job.document:
        return Frozen(job.document)
    return problems.stored_version(session, job.problem_id, job.version)


def result_data(scope: Scope, job: Job) -> dict[str, Any] | None:
    if job.status is not Status.SUCCEEDED:
        return None
    data = json.loads(
        scope.session.scalar(select(Record.result).where(Record.job_id == job.id)) or b""
    )
    # Canonical JSON sorted the people. The certificate still has them in the problem's order.
    names = (person["name"] for person in data["certificate"]["people"])
    return data | {"allocation": {name: data["allocation"][name] for name in names}}


def result(scope: Scope, job: Job) -> Result:
    """The job's result, with its certificates computed afresh."""
    if (data := result_data(scope, job)) is None:
        raise Conflict(f"This job has no result: its status is {job.status}.")
    return read_result(job.spec.with_ties(frozen_problem(scope.session, job).problem), data)


def record(scope: Scope, job: Job, *, first_edition: bool = False) -> bytes:
    """The latest edition, which tells how the result was published, or else the first."""
    if not job.status.finished:
        raise Conflict(f"A job has its record once it has finished, and this one is {job.status}.")
    editions = select(Publication.record).where(
        Publication.job_id == job.id, Publication.record.is_not(None)
    )
    latest = editions.order_by(Publication.id.desc()).limit(1)
    if not first_edition and (edition := scope.session.scalar(latest)):
        return edition
    if first := scope.session.scalar(select(Record.record).where(Record.job_id == job.id)):
        return first
    raise NotFound("This job leaves no record: it only worked out a draft or a proposal.")
