"""Whether a period is fair to one person as it stands today, and what has changed in it."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum, auto
from fractions import Fraction

from sqlalchemy import select

from evenhand.audit.answer import ThreeLines
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.books.bookkeeping import PostingKind
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.jobs import evidence, jobs, visibility
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings, postings
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import PeriodState, Rota, StoredPeriod

_MOST_PERIODS = 60


class Verdict(StrEnum):
    FAIR = auto()
    TOO_MUCH = auto()
    TOO_LITTLE = auto()
    UNFAIR = auto()
    """The total is about right, but not the mix of duties, or a rule is broken."""
    OVERTAKEN = auto()
    """It was certified fair, but absences or ticks have since moved their part far from due."""
    UNVERIFIED = auto()
    PENDING = auto()
    """A change has not been certified yet."""
    ABSENT = auto()
    """They have no part in it."""


@dataclass(frozen=True)
class Change:
    description: str
    author: str
    at: datetime


@dataclass(frozen=True)
class PeriodCheck:
    period: StoredPeriod
    verdict: Verdict
    duties: Sequence[NamedDuty]
    done: Fraction
    """The effort that counts as theirs, of `total`, where `due` is their share."""
    due: Fraction
    total: Fraction
    changes: Sequence[Change]
    unseen_changes: int
    """Between other people, in a rota whose members do not see the group."""
    job: Job | None
    """The latest that certified the period, if they are in it."""
    checked: ThreeLines | None


def of(scope: Scope, participant: Participant, period_id: str) -> PeriodCheck:
    period, me = _published(scope, participant, period_id), participant.person_id
    worth = postings.worth(period)
    done, due = (
        abs(
            sum(
                (m.quantity.effort for m in worth if (m.kind, m.key.person) == (kind, me)),
                Fraction(),
            )
        )
        for kind in (PostingKind.DONE, PostingKind.DUE)
    )
    latest = _latest_job(period)
    name = _name_in(scope, participant, latest)
    checked = evidence.check(scope, latest, name) if latest and name else None
    held = [d for d in duties.of_period(scope, period) if d.status is not DutyStatus.SKIPPED]
    own = sorted((duty for duty in held if duty.person_id == me), key=lambda duty: duty.start)
    everything = scope.get(Rota, period.rota_id).members_see_group
    seen = [change for change in period.changes if everything or me in change.affects]

    if latest and not latest.status.finished:
        verdict = Verdict.PENDING
    elif not (own or due):
        verdict = Verdict.ABSENT
    elif checked is None:
        verdict = Verdict.UNVERIFIED
    else:
        largest = max((Fraction(duty.effort) for duty in held), default=Fraction())
        verdict = _verdict(period, checked, done - due, largest)
    return PeriodCheck(
        period=period,
        verdict=verdict,
        duties=own,
        done=done,
        due=due,
        total=sum((m.quantity.effort for m in worth if m.kind is PostingKind.DONE), Fraction()),
        changes=[Change(a.description, _author(a.author), a.created_at) for a in seen],
        unseen_changes=len(period.changes) - len(seen),
        job=latest if checked else None,
        checked=checked,
    )


def receipt(scope: Scope, participant: Participant, period_id: str) -> bytes:
    """Of the period as it stands."""
    job = _latest_job(_published(scope, participant, period_id))
    if not (job and (name := _name_in(scope, participant, job))):
        raise NotFound("There is no receipt for you in this period.")
    return evidence.receipt(scope, job, name)


def periods(scope: Scope, rota_id: str) -> list[tuple[str, Span]]:
    """The id and the span of each of the latest published periods, the latest first."""
    query = select(StoredPeriod).where(StoredPeriod.rota_id == rota_id, openings.PUBLISHED)
    query = query.where(StoredPeriod.state == PeriodState.ALLOCATED)
    rows = scope.session.scalars(query.order_by(StoredPeriod.start.desc()).limit(_MOST_PERIODS))
    return [(period.id, period.span) for period in rows]


def _published(scope: Scope, participant: Participant, period_id: str) -> StoredPeriod:
    period = scope.get(StoredPeriod, period_id)
    if period.rota_id != participant.problem_id or not period.published:
        raise NotFound
    return period


def _latest_job(period: StoredPeriod) -> Job | None:
    return period.changes[-1].job if period.changes else period.job


def _name_in(scope: Scope, participant: Participant, job: Job | None) -> str | None:
    if job is None or job.status is not Status.SUCCEEDED:
        return None
    name = visibility.name_in(scope, participant, job)
    return name if name in (jobs.result_data(scope, job) or {}).get("allocation", ()) else None


def _verdict(
    period: StoredPeriod, checked: ThreeLines, excess: Fraction, largest: Fraction
) -> Verdict:
    (fair, _, server), job = checked.findings, _latest_job(period)
    if server.answer == "no" or (fair.answer == "no" and not (job and job.unfair)):
        return Verdict.UNVERIFIED
    if fair.answer != "no":
        return (
            Verdict.OVERTAKEN if abs(excess) > largest and _is_overtaken(period) else Verdict.FAIR
        )
    if abs(excess) < largest / 2:
        return Verdict.UNFAIR
    return Verdict.TOO_MUCH if excess > 0 else Verdict.TOO_LITTLE


def _is_overtaken(period: StoredPeriod) -> bool:
    """Whether the books have moved in a way that no certificate follows."""
    absences = any(attendee.away != attendee.planned for attendee in period.attendees)
    return absences or any(duty.status is DutyStatus.UNDONE for duty in period.duties)


def _author(actor: str) -> str:
    """Members are not shown an organiser's address, or what a token is called."""
    if actor.startswith("participant "):
        return actor.removeprefix("participant ")
    if found := re.fullmatch("(.*) <.*>", actor):
        return f"{found[1]} (organiser)"
    return "Evenhand" if actor in ("scheduler", "worker") else "an organiser"
