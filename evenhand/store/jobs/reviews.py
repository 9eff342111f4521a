"""Reviewing certificates, and publishing allocations to their participants."""

from __future__ import annotations

from collections.abc import Sequence

from evenhand.solver import phrases
from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts import members
from evenhand.store.accounts.tables import Member, Role
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.events import emit
from evenhand.store.jobs import evidence, jobs
from evenhand.store.jobs.events import Publishing, Reviewed
from evenhand.store.jobs.tables import Job, Review, StoredDraw, Verdict
from evenhand.store.outbox import mail
from evenhand.store.problems import links
from evenhand.store.problems.identities import Identities
from evenhand.store.stories import stories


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
    else:
        emit(scope, Reviewed(job))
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
    return not (job.published_at and job.period_id)


def obstacle(scope: Scope, job: Job) -> str | None:
    """Why the job cannot be published now, if there is a reason."""
    if job.review is None:
        return f"There is nothing to publish: the job's status is {job.status}."
    if job.review is Verdict.REJECTED:
        return "This result was rejected."
    if job.period_id:
        return "A rota publishes its periods itself, once they have any approval that they need."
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
    emit(scope, Publishing(job))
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
