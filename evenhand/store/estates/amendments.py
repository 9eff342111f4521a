"""Amending a published division. Each amendment is a result of its own, with its own record."""

from __future__ import annotations

from dataclasses import replace
from decimal import Decimal

from sqlalchemy import select

from evenhand.audit.record import fingerprint
from evenhand.formats.statement.changes import summary
from evenhand.solver.estate.amended import AmendedResult, amend, amendable
from evenhand.solver.estate.amendment import Agreement, Amendment, Change
from evenhand.solver.estate.division import for_sale
from evenhand.solver.plan import AMENDED, Plan, Task
from evenhand.solver.problem import Problem
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.jobs import jobs, reviews
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.problems import problems
from evenhand.store.stories import stories


def can_amend(scope: Scope, job: Job) -> bool:
    published = job.published_at and not job.period_id
    return bool(published) and amendable(jobs.frozen_problem(scope.session, job).problem)


def by_executor(changes: tuple[Change, ...], agreed: list[str], reason: str | None) -> Amendment:
    """`agreed` are those who, the executor says, have agreed."""
    reason = texts.text("reason", reason, longest=texts.MAX_COMMENT_LENGTH)
    return Amendment(changes, tuple(map(Agreement, dict.fromkeys(agreed))), reason)


def preview(scope: Scope, job: Job, amendment: Amendment) -> AmendedResult:
    """What the amendment would make of the published result. Nothing is stored."""
    if job.period_id or not job.published_at:
        raise Conflict(
            "Only the published division can be amended, and this one is not, or has been "
            "replaced. Open the published one, and see whether the change is still needed."
        )
    replaces = fingerprint(jobs.record(scope, job))
    return amend(jobs.result(scope, job), replace(amendment, replaces=replaces))


def enter(scope: Scope, job: Job, amendment: Amendment) -> Job:
    """The amended result. It is published at once, unless it needs an admin's approval."""
    scope.require(Role.ORGANISER)
    result = preview(scope, job, amendment)
    plan = Plan(Task.CHECK, AMENDED, result.guarantee)
    amended = jobs.record_now(scope, job.problem, job.version, plan, result)
    scope.log("estate.amended", amended.id, problem=job.problem_id, amends=job.id)
    if not reviews.obstacle(scope, amended):
        reviews.publish(scope, amended.id, amendment.reason or summary(amendment))
    return amended


def waiting(scope: Scope, published: Job) -> list[Job]:
    """Amendments of the published result that have yet to be approved, or published after that."""
    later = select(Job).where(  # The index on problem, task and end answers this.
        Job.problem_id == published.problem_id,
        Job.task == Task.CHECK,
        Job.finished_at >= published.finished_at,
        Job.method == AMENDED,
        Job.review != Verdict.REJECTED,
    )
    found = scope.session.scalars(later.order_by(Job.finished_at))
    return [job for job in found if not (was_published(scope, job) or is_overtaken(scope, job))]


def is_overtaken(scope: Scope, job: Job) -> bool:
    """Whether it is an unpublished amendment of a result that is no longer the published one."""
    if job.method != AMENDED or was_published(scope, job):
        return False
    result, current = jobs.result(scope, job), reviews.published(scope, job.problem_id)
    assert isinstance(result, AmendedResult)
    return not current or result.amendments[-1].replaces != fingerprint(jobs.record(scope, current))


def was_published(scope: Scope, job: Job) -> bool:
    return any(own.job_id == job.id for own in stories.publications(scope, job.problem_id))


def would_undo(scope: Scope, job: Job) -> list[Amendment]:
    """The amendments in the published result that would be lost if this one replaced it."""
    current = reviews.published(scope, job.problem_id)
    if not current or current.method != AMENDED or job.period_id or job.review is None:
        return []
    standing, own = jobs.result(scope, current), jobs.result(scope, job)
    assert isinstance(standing, AmendedResult)
    kept = own.amendments if isinstance(own, AmendedResult) else ()
    return [amendment for amendment in standing.amendments if amendment not in kept]


def edited_since(scope: Scope, job: Job) -> bool:
    """Whether the estate has edits to its items, money or shares that the result lacks.

    Rankings do not count, and neither does an edit that was also entered as an amendment.
    """
    if job.version == job.problem.version:
        return False
    result, now = jobs.result(scope, job), problems.version(scope, job.problem).problem
    then, amended = result.problem, result.division.problem
    sales = {(item.name, item.sold_for) for item in result.division.sold}
    return (
        _substance(now) != _substance(then)
        or (now.cash or 0) not in (then.cash or 0, amended.cash or 0)
        or set(now.debts) not in (set(then.debts), set(amended.debts))
        or not _sales(now) - _sales(then) <= sales
        or not (dict(_sales(then)).keys() - dict(_sales(now)).keys()).isdisjoint(result.sold)
    )


def _substance(problem: Problem) -> object:
    """What no amendment can change."""
    items = {(item.name, item.count, item.value, item.to) for item in problem.items}
    shares = dict(zip(problem.person_positions, problem.shares, strict=True))
    return items, shares, problem.currency, problem.unwanted


def _sales(problem: Problem) -> set[tuple[str, Decimal | None]]:
    return {(item.name, item.sold_for) for item in problem.items if for_sale(item)}
