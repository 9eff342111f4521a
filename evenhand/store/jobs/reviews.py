"""Reviewing certificates, and publishing allocations to their participants."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy import ColumnElement, and_, exists, func, or_, select
from sqlalchemy.orm import aliased, joinedload

from evenhand.solver import phrases
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Task
from evenhand.store import texts
from evenhand.store.accounts import members
from evenhand.store.accounts.tables import Member, Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.jobs import evidence, jobs
from evenhand.store.jobs.tables import Job, Review, StoredDraw, Verdict
from evenhand.store.outbox import mail
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems import links
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import publishing
from evenhand.store.rotas.tables import Period, Rota
from evenhand.store.stories import stories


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
    period = select(Period.id).where(Period.id == Job.period_id)
    over = period.where(Period.end <= scope.now)
    made_again = period.where(Period.job_id != Job.id, Job.task != Task.CHECK)
    amendment = and_(Job.period_id.is_not(None), Job.task == Task.CHECK, ~Job.unfair)
    amended_again = siblings.where(other.period_id == Job.period_id, other.number > Job.number)
    return or_(
        archived.correlate(Job) & ~Job.batched,
        Job.period_id.is_(None) & Job.published_at.is_(None) & overtaken,
        over.exists(),
        made_again.exists(),
        amendment & amended_again.exists(),
    )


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
    if not approve:
        _tell_of_rejection(scope, job, comment)
    if job.published_at and not approve:
        job.published_at = None
        scope.log("job.withdrawn", job.id, problem=job.problem_id)
    elif job.period_id:
        publishing.reviewed(scope, job)
    return job


def approve_all(scope: Scope, job_ids: Sequence[str], comment: str | None) -> list[Job]:
    """All or none. One that has been rejected since the list was seen stops it."""
    scope.require(Role.ADMIN)
    if not job_ids:
        raise BadInput.at("jobs", "Choose at least one result to approve.")
    chosen = [scope.get(Job, job_id) for job_id in sorted(set(job_ids))]
    if rejected := [job.problem.name for job in chosen if job.review is Verdict.REJECTED]:
        raise Conflict(f"Nothing is approved: a result of {rejected[0]} has been rejected.")
    return [
        job if job.review is Verdict.APPROVED else review(scope, job.id, True, comment)
        for job in chosen
    ]


def _tell_of_rejection(scope: Scope, job: Job, comment: str) -> None:
    """Whoever asked for the result is told, and so is everyone who could see it."""
    subject = f"A result of {job.problem.name} was rejected"
    news = f'An admin rejected a result of {job.problem.name}, and said: "{comment}"'
    organisers = scope.session.scalars(scope.select(Member).where(Member.role != Role.AUDITOR))
    others = {members.actor_of(member).name: member for member in organisers}
    asker = others.get(job.requested_by)
    for member in [asker] if asker else others.values():
        if member.id != scope.actor.id:
            body = f"{news}\n\n{scope.store.public_url}/runs/{job.id}"
            mail.queue(scope, member.email, subject, body, problem_id=job.problem_id)
    if not job.period_id and (job.published_at or scope.find(StoredDraw, job.id)):
        for participant in links.participants(scope, job.problem_id).values():
            links.notify(scope, participant, subject, f"{news} It no longer stands.")


def rejection(scope: Scope, job: Job) -> Review | None:
    return of_job(scope, job)[-1] if job.review is Verdict.REJECTED else None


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


def publish(scope: Scope, job_id: str, reason: str | None = None) -> Job:
    """Show a result to its participants. If it replaces one, they see that, and the `reason`."""
    job = scope.get(Job, job_id)
    scope.require(Role.ORGANISER)
    if cause := obstacle(scope, job):
        raise Conflict(cause)
    reason = texts.text("reason", reason, longest=texts.MAX_COMMENT_LENGTH)
    if job.published_at:
        return job
    news = ""
    if earlier := to_replace(scope, job):
        earlier.published_at = None
        if not reason and (rejected := rejection(scope, earlier)):
            reason = f"An admin rejected it: {rejected.comment}"
        why = f'The reason given: "{reason}"' if reason else "No reason was given."
        news = f"\n\nThis replaces the result that was published before. {why}"
    announce(scope, job, news, **evidence.add_publication(scope, job, reason or None))
    return job


def to_replace(scope: Scope, job: Job) -> Job | None:
    """The result that was published last, even if it has been withdrawn, unless it is this one."""
    every = [] if job.period_id else stories.publications(scope, job.problem_id)
    return scope.get(Job, every[-1].job_id) if every and every[-1].job_id != job.id else None


def announce(scope: Scope, job: Job, more: str, **details: str | None) -> None:
    job.published_at = scope.now
    scope.log("job.published", job.id, problem=job.problem_id, title=job.problem.title, **details)
    addressed = [p for p in links.participants(scope, job.problem_id).values() if p.email]
    if not addressed:
        return
    result = jobs.result(scope, job)
    bundles, settlement = result.allocation, result.settlement
    names = Identities.of(scope.session, job.problem_id).names(job.version)
    for participant in addressed:
        if (name := names.get(participant.person_id)) in bundles:
            sums = settlement.told_to(name) if settlement else ()
            money = "".join(f" {who} {amount}." for who, amount in sums)
            news = f"Yours: {phrases.bundle(bundles[name])}.{money}{more}"
            links.notify(scope, participant, job.problem.name, news)


def published(scope: Scope, problem_id: str) -> Job | None:
    """The problem's published result. A rota's periods are published one by one."""
    shown = Job.published_at.is_not(None), Job.period_id.is_(None)
    return scope.session.scalar(scope.select(Job).where(Job.problem_id == problem_id, *shown))


def _period_allocated_by(scope: Scope, job: Job) -> Period | None:
    period = scope.find(Period, job.period_id or "")
    return period if period and period.job_id == job.id else None
