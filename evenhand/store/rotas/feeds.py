"""Calendar feeds, with an event for each published duty."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

from evenhand.formats.ical import Appointment, write_calendar
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.problems.tables import Participant, StoredProblem
from evenhand.store.rotas import duties
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota

_BACK, _FOR_EVER = timedelta(days=366), datetime(9000, 1, 1, tzinfo=UTC)


def own(scope: Scope, participant: Participant) -> bytes:
    """A duty that is swapped away leaves the feed."""
    name = scope.get(StoredProblem, participant.problem_id).name
    rota = scope.find(Rota, participant.problem_id)
    found = _recent(scope, rota, participant.person_id) if rota else []
    return write_calendar(name, (_event(duty, f"{duty.item} ({name})") for duty in found))


def team(scope: Scope, rota: Rota) -> bytes:
    events = (
        _event(duty, f"{duty.item}: {duty.person or 'open'}", "team-")
        for duty in _recent(scope, rota, None)
    )
    return write_calendar(rota.problem.name, events)


def _recent(scope: Scope, rota: Rota, person_id: str | None) -> list[NamedDuty]:
    return duties.between(scope, rota, scope.now - _BACK, _FOR_EVER, person_id=person_id)


def _event(duty: NamedDuty, summary: str, feed: str = "") -> Appointment:
    """Someone may subscribe to both feeds, so the two give one duty different ids."""
    return Appointment(
        uid=f"{feed}{duty.period_id}-{duty.position}@evenhand",
        summary=summary,
        start=duty.start,
        end=duty.end,
        changed=duty.changed_at,
        revision=duty.sequence,
        timing=duty.timing,
        cancelled=duty.status is DutyStatus.SKIPPED,
    )
