"""Allocating one period: asking a worker for it, and writing down what comes back."""

from __future__ import annotations

import json
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import listed
from evenhand.solver.plan import Task
from evenhand.solver.problem import Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.accounts import in_balance
from evenhand.solver.roster.books.statement import handed_out
from evenhand.solver.roster.calendar import Calendar, each_day
from evenhand.solver.roster.duties import Duty, duties_of, read_duties
from evenhand.solver.roster.explanations.causes import NOBODY_THERE
from evenhand.solver.roster.pins import pins_in
from evenhand.solver.rota import Policy, period_problem, presence
from evenhand.store.database import Scope
from evenhand.store.events import emit
from evenhand.store.jobs import draws, jobs
from evenhand.store.jobs.specs import DrawTerms
from evenhand.store.jobs.tables import Job, Status, Verdict
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import busy, drafts, pins, publishing
from evenhand.store.rotas.books import attendees, openings, seals
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.events import OrganiserNeeded
from evenhand.store.rotas.specs import AllocatePeriod, PeriodToFill
from evenhand.store.rotas.tables import (
    Attendee,
    Closure,
    DutyState,
    PeriodState,
    Rota,
    StoredDuty,
    StoredPeriod,
)

_CANCELLED = {
    Closure.ROTA_ENDED: "The rota ended before this period was published.",
    Closure.REPLACED: "The schedule was corrected before this period was published.",
}


def open_period(scope: Scope, rota: Rota, span: Span) -> StoredPeriod:
    timezone = str(span.end.tzinfo)
    return scope.add(
        StoredPeriod(rota_id=rota.id, timezone=timezone, state=PeriodState.PENDING, **vars(span))
    )


def begin(scope: Scope, directory: Directory, period: StoredPeriod, policy: Policy) -> None:
    span, row = period.span, directory.rota.problem
    if period.end <= scope.now:
        return close(scope, period, PeriodState.MISSED)
    problem = replace(directory.problem, pins=tuple(pins_in(directory.problem, span)))
    present = None if problem.has_dates else period_problem(problem, span)
    if present is None and not problem.has_dates:
        return close(scope, period, PeriodState.FAILED, Closure.NOBODY_THERE, NOBODY_THERE)
    try:
        if present and (problem.pins or not duties_of(problem, span)):
            present = None  # An ordinary division knows nothing of pins or breaks.
        if policy is Policy.LOTTERY and problem.pins:
            raise BadInput.at("pins", "A lottery cannot keep pins.")
        if policy is Policy.LOTTERY and period.released_by:
            raise BadInput.at("policy", "An organiser accepted this division in a preview.")
        drawn_for = policy is not Policy.LOTTERY or present or problem.is_roster
        plan = (policy if drawn_for else Policy.CARRY_OVER).plan(present or problem)
    except BadInput as error:
        cause = error.faults[0].message
        if policy is Policy.CARRY_OVER:
            return close(scope, period, PeriodState.FAILED, Closure.NO_ALLOCATION, cause)
        period.flag = f"Carry-over was used in place of {policy}. {cause}"
        return begin(scope, directory, period, Policy.CARRY_OVER)

    terms = DrawTerms()
    if plan.task is Task.LOTTERY:
        again = ", drawn again after a failure or rejection" if period.job_id else ""
        reason = f"The period from {span.start:%d %B %Y, %H:%M}{again}."
        terms = draws.check_terms(scope, row, reason=reason)
    ordinary = present and problem.is_plain and _all_have_takers(present)
    ordinary = ordinary or (plan.task is not Task.SOLVE and not problem.is_roster)
    document = Frozen.of(present).document if present and ordinary else None
    spec = AllocatePeriod(period=_to_fill(scope, directory, period, plan.task), terms=terms)
    turn = jobs.next_turn(scope)
    job = jobs.enqueue(scope, row, plan, turn, spec, document=document, period_id=period.id)
    period.state, period.job_id = PeriodState.ALLOCATING, job.id
    scope.session.expire(period, ["job"])
    return None


def _to_fill(scope: Scope, directory: Directory, period: StoredPeriod, task: Task) -> PeriodToFill:
    span = period.span
    draft = drafts.prospect(scope, directory, span, task, drafts=False)
    if not draft.current or busy.clashes(scope, directory, draft.drafted):
        period.released_by = None  # It would not be what they saw.
    as_drafted = draft.basis if period.released_by else None
    return PeriodToFill(
        id=period.id,
        span=span,
        opening=replace(openings.opening(scope, directory, span), busy=draft.busy),
        seam=openings.seam(scope, directory, span),
        draft=draft.previous,
        pinned=draft.drafted if as_drafted else (),
        guarantee=as_drafted.guarantee if as_drafted else None,
        previous=_previous(scope, directory, period),
    )


def collect(scope: Scope, directory: Directory, period: StoredPeriod, job: Job) -> None:
    if job.status is not Status.SUCCEEDED:
        return _collect_failure(scope, directory, period, job)
    record = json.loads(jobs.record(scope, job))
    allocated = _duties_in(scope, period, job, record)
    by_ids = map(partial(directory.by_ids_in, job.version), allocated)
    if overruled(scope, directory, period) or busy.clashes(
        scope, directory, map(directory.named, by_ids)
    ):
        return begin(scope, directory, period, directory.rota.policy)

    with seals.changing(scope, "period.allocated", period.rota_id, period, job=job.id):
        period.state, directory.rota.forecast = PeriodState.ALLOCATED, None
        _write_down(scope, directory, period, job, allocated, record.get("period") or {})
    pinned = sum(row.pinned for row in period.duties)
    unkept = len(pins_in(directory.problem, period.span)) > pinned and record["result"]["notes"]
    if job.unfair or unkept or any(duty.open for duty in allocated):
        # The nearest allocation of an ordinary `optimise` says so in its own note.
        unsaid = job.unfair and (job.task is Task.SOLVE or "duties" in record["result"])
        told = ["This period is not fair."] if unsaid else []
        period.flag = " ".join([*told, *record["result"]["notes"]])
    drafts.forget(scope, directory.rota, before=period.end)
    busy.make_way(scope, period.rota_id)
    reviewed = publishing.needs_review(scope, directory.rota)
    if reviewed and period.released_by and job.review is Verdict.PENDING:
        publishing.approve_as_drafted(scope, job, period.released_by)
    if job.review is Verdict.APPROVED or not (reviewed or job.review is Verdict.REJECTED):
        if job.review is Verdict.PENDING and not period.flag:
            job.review = Verdict.WAIVED
        publishing.publish(scope, period, job)
    elif job.review is Verdict.PENDING:
        _tell(scope, period, "waits for review", "It is published once an admin approves it.")
    return None


def _collect_failure(scope: Scope, directory: Directory, period: StoredPeriod, job: Job) -> None:
    problem, cause = directory.problem, (job.error or {})["message"]
    if job.task is Task.LOTTERY and job.status is Status.FAILED:
        period.flag = f"Carry-over was used in place of the lottery. {cause}"
        return begin(scope, directory, period, Policy.CARRY_OVER)
    if away := [p.name for p in problem.people if not presence(p, period.span, problem.schedule)]:
        cause += f" Not there: {listed(away)}."
    return close(scope, period, PeriodState.FAILED, Closure.NO_ALLOCATION, cause)


def overruled(scope: Scope, directory: Directory, period: StoredPeriod) -> bool:
    """Whether the period's pins or breaks have changed since its job was queued."""
    now, span = directory.problem, period.span
    if period.job is None or period.job.version == directory.rota.problem.version:
        return False
    then = problems.version(scope, directory.rota.problem, period.job.version).problem
    earlier = pins.renamed(pins_in(then, span), *directory.names_since(period.job.version))
    days = list(each_day(span.first_day, span.end.date()))
    breaks = [list(map(Calendar(one).in_break, days)) for one in (then, now)]
    return Counter(earlier) != Counter(pins_in(now, span)) or breaks[0] != breaks[1]


def reopen(scope: Scope, directory: Directory, period: StoredPeriod) -> None:
    """Make a period that waits for review a draft again, to be allocated afresh from that."""
    held = [directory.duty(row) for row in period.duties]
    drafts.store_as_they_are(scope, directory, period.span, held)
    clear(scope, period, "period.reopened")
    period.state, period.flag = PeriodState.PENDING, None


def cancel(scope: Scope, period: StoredPeriod, closure: Closure) -> None:
    """For a period that was never published."""
    why = _CANCELLED[closure]
    if period.job and not period.job.status.finished:
        jobs.cancel(scope, period.job.id, why)
    clear(scope, period, "period.cancelled")
    period.state, period.closure, period.flag = PeriodState.CANCELLED, closure, why


def clear(scope: Scope, period: StoredPeriod, action: str) -> None:
    """Drop the duties of a period that was never published. Its record still has them."""
    with seals.changing(scope, action, period.rota_id, period):
        for table in (StoredDuty, Attendee):
            scope.session.execute(delete(table).where(table.period_id == period.id))
    scope.get(Rota, period.rota_id).forecast = None


def close(
    scope: Scope,
    period: StoredPeriod,
    state: PeriodState,
    closure: Closure | None = None,
    flag: str | None = None,
) -> None:
    period.state, period.closure, period.flag = state, closure, flag
    scope.get(Rota, period.rota_id).forecast = None
    start = period.span.start.isoformat()
    scope.log(f"period.{state}", period.id, rota=period.rota_id, start=start)
    if closure is Closure.NO_ALLOCATION:
        _tell(scope, period, "could not be divided", flag or "")


def _tell(scope: Scope, period: StoredPeriod, what: str, more: str) -> None:
    name = scope.get(Rota, period.rota_id).problem.name
    news = f"The period from {period.span.start:%d %B %Y, %H:%M} {what}. {more}"
    emit(scope, OrganiserNeeded(period.rota_id, f"A period of {name} {what}", news))


def _all_have_takers(present: Problem) -> bool:
    sharing = [position for position, person in enumerate(present.people) if person.share]
    return not present.barred[sharing].all(axis=0).any()


def _previous(scope: Scope, directory: Directory, period: StoredPeriod) -> dict[str, Any] | None:
    """The balances that the last period's record closes with, under today's names."""
    query = select(StoredPeriod).where(
        StoredPeriod.rota_id == period.rota_id, openings.counting(scope.now)
    )
    earlier = (
        query.where(StoredPeriod.start < period.start).order_by(StoredPeriod.start.desc()).limit(1)
    )
    if not ((last := scope.session.scalar(earlier)) and last.job):
        return None
    if not (stated := json.loads(jobs.record(scope, last.job)).get("period")):
        return None
    ids = {name: id_ for id_, name in directory.people.as_of(last.job.version).latest.items()}
    after = {directory.people.latest[ids[name]]: total for name, total in stated["after"].items()}
    return {"job": last.job.id, "after": after}


def _duties_in(
    scope: Scope, period: StoredPeriod, job: Job, record: Mapping[str, Any]
) -> Sequence[Duty]:
    if stated := record.get("period"):
        return read_duties(stated["duties"])
    # The job was queued by 0.1.0.
    then = problems.version(scope, job.problem, job.version).problem
    bundles = {name: record["result"]["allocation"][name] for name in then.person_positions}
    return handed_out(duties_of(then, period.span), bundles)


def _write_down(
    scope: Scope,
    directory: Directory,
    period: StoredPeriod,
    job: Job,
    allocated: Sequence[Duty],
    stated: Mapping[str, Any],
) -> None:
    """The duties as the record has them, and who was there as the job's version has it."""
    then = problems.version(scope, job.problem, job.version).problem
    held = pins.holding(then.pins, allocated)
    for position, duty in enumerate(allocated):
        by_ids, pin = directory.by_ids_in(job.version, duty), held.get(position)
        row = StoredDuty.of(period, by_ids, scope.now)
        row.position, row.gift, row.allocated_to = (
            position,
            not in_balance(then, duty),
            by_ids.person,
        )
        row.cause = stated.get("causes", {}).get(str(position))
        reason = pin.reason if pin and pin.reason else None
        row.state = DutyState(
            by_ids.person, outsider=duty.outsider, pinned=bool(pin), reason=reason
        )
        scope.add(row)
    scope.session.expire(period, ["duties"])
    attendees.write_down(scope, directory, period, then, job.version)
