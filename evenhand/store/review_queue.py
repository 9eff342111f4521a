"""The results that wait for an admin's verdict, or have had one."""

from __future__ import annotations

from sqlalchemy import ColumnElement, and_, exists, func, or_, select
from sqlalchemy.orm import aliased, joinedload

from evenhand.solver.plan import Task
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables import StoredPeriod


def certificates(
    scope: Scope, verdict: Verdict, cursor: Cursor, stale: bool | None = None
) -> Page[Job]:
    """Results with this verdict, the unfair ones first. `stale` narrows them either way."""
    query = scope.select(Job).where(Job.review == verdict).options(joinedload(Job.problem))
    if stale is not None:
        query = query.where(_stale(scope) if stale else ~_stale(scope))
    return page(scope, Job, query, cursor, first_by=[Job.unfair])


def _stale(scope: Scope) -> ColumnElement[bool]:
    """A result is stale when no verdict on it would change what anybody goes by.

    This is asked of each row. Asking for the latest sibling, and not whether any is later, makes
    both databases answer from the end of an index.
    """
    other = aliased(Job)
    siblings = select(other.id).where(other.problem_id == Job.problem_id)
    archived = exists().where(StoredProblem.id == Job.problem_id, ~StoredProblem.listed)
    results = siblings.where(other.period_id.is_(None), other.review.is_not(None))
    version = results.with_only_columns(other.version).order_by(other.id.desc()).limit(1)
    shown_at = results.with_only_columns(func.max(other.published_at))
    overtaken = or_(
        version.scalar_subquery() > Job.version,
        (shown_at.scalar_subquery() >= Job.finished_at).is_(True),
    )
    period = select(StoredPeriod.id).where(StoredPeriod.id == Job.period_id)
    over = period.where(StoredPeriod.end <= scope.now)
    made_again = period.where(StoredPeriod.job_id != Job.id, Job.task != Task.CHECK)
    amendment = and_(Job.period_id.is_not(None), Job.task == Task.CHECK, ~Job.unfair)
    amended_again = siblings.where(other.period_id == Job.period_id, other.number > Job.number)
    return or_(
        archived.correlate(Job),
        Job.period_id.is_(None) & Job.published_at.is_(None) & overtaken,
        over.exists(),
        made_again.exists(),
        amendment & amended_again.exists(),
    )
