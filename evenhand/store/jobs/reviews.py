"""Reviewing certificates, and publishing allocations to their participants."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy.orm import joinedload

from evenhand.solver import phrases
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job, Review, Verdict
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import links
from evenhand.store.problems.renames import Renames
from evenhand.store.rotas.tables import Period, Rota


def certificates(scope: Scope, verdict: Verdict, cursor: Cursor) -> Page[Job]:
    """Results with this verdict, the unfair ones first."""
    query = scope.select(Job).where(Job.review == verdict).options(joinedload(Job.problem))
    return page(scope, Job, query, cursor, first_by=[Job.unfair])


def of_job(scope: Scope, job: Job) -> Sequence[Review]:
    query = scope.select(Review).where(Review.job_id == job.id).order_by(Review.id)
    return scope.session.scalars(query).all()


def review(scope: Scope, job_id: str, approve: bool, comment: str | None) -> Job:
    """Approving a rota's period publishes it. Rejecting a published result withdraws it."""
    job = scope.get(Job, job_id)
    scope.require(Role.ADMIN)
    if job.review is None:
        raise Conflict(f"There is no certificate to review: the job's status is {job.status}.")
    if not (approve or can_reject(scope, job)):
        raise Conflict("People are already following this period. Amend it instead.")
    needed = "" if approve else "Say why it is rejected."
    comment = texts.text("comment", comment, needed=needed, longest=texts.MAX_COMMENT_LENGTH)
    job.review = Verdict.APPROVED if approve else Verdict.REJECTED
    scope.add(Review(job_id=job.id, verdict=job.review, comment=comment, reviewer=scope.actor.name))
    scope.log(f"job.{job.review}", job.id, problem=job.problem_id, comment=comment)
    if job.published_at and not approve:
        job.published_at = None
        scope.log("job.withdrawn", job.id, problem=job.problem_id)
    elif approve and not job.published_at and (period := _period_allocated_by(scope, job)):
        announce(scope, job, period)
    return job


def can_reject(scope: Scope, job: Job) -> bool:
    return not (job.published_at and _period_allocated_by(scope, job))


def obstacle(scope: Scope, job: Job) -> str | None:
    """Why the job cannot be published now, if there is a reason."""
    if job.review is None:
        return f"There is nothing to publish: the job's status is {job.status}."
    if job.review is Verdict.REJECTED:
        return "This result was rejected."
    if job.period_id:
        reviewed = scope.get(Rota, job.problem_id).review or scope.organisation.approval_required
        return "A rota publishes its periods itself" + (", once approved." if reviewed else ".")
    if job.review is not Verdict.APPROVED and job.unfair:
        return "This result is not fair, so an admin has to approve it first."
    if job.review is not Verdict.APPROVED and scope.organisation.approval_required:
        return "An admin has to approve this result first."
    return None


def publish(scope: Scope, job_id: str) -> Job:
    """Show a result to its participants, in place of the one that they saw before."""
    job = scope.get(Job, job_id)
    scope.require(Role.ORGANISER)
    if reason := obstacle(scope, job):
        raise Conflict(reason)
    if (earlier := published(scope, job.problem_id)) is not job:
        if earlier:
            earlier.published_at = None
        announce(scope, job, None)
    return job


def announce(scope: Scope, job: Job, period: Period | None) -> None:
    job.published_at = scope.now
    scope.log("job.published", job.id, problem=job.problem_id, title=job.problem.title)
    addressed = [p for p in links.participants(scope, job.problem_id).values() if p.email]
    bundles = (jobs.result_data(scope, job) or {})["allocation"] if addressed else {}
    renames = Renames.of(scope, job.problem_id)
    when = f" from {period.span.start:%A %d %B %Y}" if period else ""
    for participant in addressed:
        if (name := renames.then(participant.name, job.version)) in bundles:
            news = f"Yours{when}: {phrases.bundle(bundles[name])}."
            links.notify(scope, participant, f"{job.problem.name}{when}", news)


def published(scope: Scope, problem_id: str) -> Job | None:
    """The problem's published result. A rota's periods are published one by one."""
    shown = Job.published_at.is_not(None), Job.period_id.is_(None)
    return scope.session.scalar(scope.select(Job).where(Job.problem_id == problem_id, *shown))


def _period_allocated_by(scope: Scope, job: Job) -> Period | None:
    period = scope.find(Period, job.period_id or "")
    return period if period and period.job_id == job.id else None
