"""Allocating one period: asking a worker for it, and writing down what comes back."""

from __future__ import annotations

import json
from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.roster.bookkeeping import Presence
from evenhand.solver.roster.causes import NOBODY_THERE
from evenhand.solver.roster.duties import duties_of
from evenhand.solver.roster.opening import in_balance, read_duties
from evenhand.solver.roster.statement import handed_out
from evenhand.solver.rota import DutyStatus, Policy, period_problem, presence
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, jobs
from evenhand.store.jobs.specs import DrawTerms
from evenhand.store.jobs.tables import Job, Status, Verdict
from evenhand.store.notices import organisers
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import drafts, edits, publishing
from evenhand.store.rotas.books import openings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.specs import AllocatePeriod, PeriodToFill
from evenhand.store.rotas.tables import Attendee, Period, PeriodState, Rota, StoredDuty


def begin(scope: Scope, directory: Directory, period: Period, policy: Policy) -> None:
    problem, span, row = directory.problem, period.span, directory.rota.problem
    if period.end <= scope.now:
        return close(scope, period, PeriodState.MISSED, None)
    present = None if problem.has_dates else period_problem(problem, span)
    if present is None and not problem.has_dates:
        return close(scope, period, PeriodState.FAILED, NOBODY_THERE)
    try:
        plan = policy.plan(present or problem)
    except BadInput as error:
        if policy is Policy.CARRY_OVER:
            return close(scope, period, PeriodState.FAILED, error.faults[0].message)
        period.flag = f"Carry-over was used in place of {policy}. {error.faults[0].message}"
        return begin(scope, directory, period, Policy.CARRY_OVER)

    to_fill = PeriodToFill(
        id=period.id,
        span=span,
        opening=openings.opening(scope, directory, span),
        draft=tuple(drafts.drafted(scope, directory, span)),
        previous=_previous(scope, directory, period),
    )
    terms = DrawTerms()
    if plan.task is Task.LOTTERY:
        again = ", drawn again after a failure or rejection" if period.job_id else ""
        reason = f"The period from {span.start:%d %B %Y, %H:%M}{again}."
        terms = draws.check_terms(scope, row, reason=reason)
    plain = present and problem.is_plain and _all_have_takers(present)
    ordinary = plain or plan.task is not Task.SOLVE
    document = Frozen.of(present).document if present and ordinary else None
    turn, spec = jobs.next_turn(scope), AllocatePeriod(period=to_fill, terms=terms)
    job = jobs.enqueue(scope, row, plan, turn, spec, document=document, period_id=period.id)
    period.state, period.job_id = PeriodState.ALLOCATING, job.id
    scope.session.expire(period, ["job"])
    return None


def collect(scope: Scope, directory: Directory, period: Period, job: Job) -> None:
    problem = directory.problem
    if job.status is not Status.SUCCEEDED:
        cause = (job.error or {})["message"]
        if job.task is Task.LOTTERY and job.status is Status.FAILED:
            period.flag = f"Carry-over was used in place of the lottery. {cause}"
            return begin(scope, directory, period, Policy.CARRY_OVER)
        if away := [
            p.name for p in problem.people if not presence(p, period.span, problem.schedule)
        ]:
            cause += f" Not there: {listed(away)}."
        return close(scope, period, PeriodState.FAILED, cause)

    record = json.loads(jobs.record(scope, job))
    with seals.changing(scope, "period.allocated", period.rota_id, period, job=job.id):
        period.state, directory.rota.forecast = PeriodState.ALLOCATED, None
        _write_down(scope, directory, period, job, record)
    if job.unfair or any(row.person_id is None for row in period.duties):
        notes = " ".join(record["result"]["notes"])
        unsaid = job.unfair and "not fair" not in notes
        period.flag = f"This period is not fair. {notes}" if unsaid else notes
    drafts.forget(scope, directory.rota, before=period.end)
    reviewed = directory.rota.review or scope.organisation.approval_required
    if job.review is Verdict.APPROVED or not (reviewed or job.review is Verdict.REJECTED):
        if job.review is Verdict.PENDING and not period.flag:
            job.review = Verdict.WAIVED
        publishing.publish(scope, period, job)
    elif job.review is Verdict.PENDING:
        _tell(scope, period, "waits for review", "It is published once an admin approves it.")
    return None


def cancel(scope: Scope, period: Period) -> None:
    """For a period that its rota's end has overtaken."""
    why = "The rota ended before this period was published."
    if period.job and not period.job.status.finished:
        jobs.cancel(scope, period.job.id, why)
    clear(scope, period, "period.cancelled")
    period.state, period.flag = PeriodState.CANCELLED, why


def clear(scope: Scope, period: Period, action: str) -> None:
    """Drop the duties of a period that was never published. Its record still has them."""
    with seals.changing(scope, action, period.rota_id, period):
        for table in (StoredDuty, Attendee):
            scope.session.execute(delete(table).where(table.period_id == period.id))
    scope.get(Rota, period.rota_id).forecast = None


def close(scope: Scope, period: Period, state: PeriodState, flag: str | None) -> None:
    period.state, period.flag = state, flag
    scope.get(Rota, period.rota_id).forecast = None
    start = period.span.start.isoformat()
    scope.log(f"period.{state}", period.id, rota=period.rota_id, start=start)
    if state is PeriodState.FAILED and flag != NOBODY_THERE:
        _tell(scope, period, "could not be divided", flag or "")


def _tell(scope: Scope, period: Period, what: str, more: str) -> None:
    name = scope.get(Rota, period.rota_id).problem.name
    news = f"The period from {period.span.start:%d %B %Y, %H:%M} {what}. {more}"
    organisers.tell(scope, period.rota_id, f"A period of {name} {what}", news)


def _all_have_takers(present: Problem) -> bool:
    sharing = [position for position, person in enumerate(present.people) if person.share]
    return not present.barred[sharing].all(axis=0).any()


def _previous(scope: Scope, directory: Directory, period: Period) -> dict[str, Any] | None:
    """The balances that the last period's record closes with, under today's names."""
    query = select(Period).where(Period.rota_id == period.rota_id, openings.counting(scope.now))
    earlier = query.where(Period.start < period.start).order_by(Period.start.desc()).limit(1)
    if not ((last := scope.session.scalar(earlier)) and last.job):
        return None
    if not (stated := json.loads(jobs.record(scope, last.job)).get("period")):
        return None
    ids = {name: id_ for id_, name in directory.people.as_of(last.job.version).latest.items()}
    after = {directory.people.latest[ids[name]]: total for name, total in stated["after"].items()}
    return {"job": last.job.id, "after": after}


def _write_down(
    scope: Scope, directory: Directory, period: Period, job: Job, record: Mapping[str, Any]
) -> None:
    """The duties as the record has them, and who was there as the job's version has it."""
    then = problems.version(scope, job.problem, job.version).problem
    people, items = directory.people.ids(job.version), directory.items.ids(job.version)
    stated = record.get("period")
    if stated:
        found = read_duties(stated["duties"])
    else:  # The job was queued by 0.1.0.
        bundles = record["result"]["allocation"]
        found = handed_out(
            duties_of(then, period.span), {n: bundles[n] for n in then.person_positions}
        )
    causes = (stated or {}).get("causes", {})
    for position, duty in enumerate(found):
        holder = people[duty.person] if duty.person else None
        row = StoredDuty(
            rota_id=period.rota_id,
            period_id=period.id,
            position=position,
            item_id=items[duty.item],
            **{name: getattr(duty, name) for name in ("copy", "start", "end", "timing")},
            effort=Fraction(duty.effort),
            gift=not in_balance(then, duty),
            allocated_to=holder,
            person_id=holder,
            status=DutyStatus.PLANNED,
            cause=causes.get(str(position)),
            revision=0,
            changed_at=scope.now,
        )
        scope.add(row)
    scope.session.expire(period, ["duties"])
    days = edits.days_of(period)
    for person in then.people:
        since = directory.present.get(people[person.name], person)
        planned, away = (edits.days_away(who, then.schedule, days) for who in (person, since))
        attendee = Attendee(period_id=period.id, person_id=people[person.name])
        attendee.presence = Presence(person.share, planned, away)
        scope.session.add(attendee)
