"""A rota's calendar feed, with an event for each published duty."""

from __future__ import annotations

from datetime import UTC, datetime, timedelta

from evenhand.formats.ical import Appointment, write_calendar
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas import duties
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota

_BACK, _FOR_EVER = timedelta(days=366), datetime(9000, 1, 1, tzinfo=UTC)


def team(scope: Scope, rota: Rota) -> bytes:
    events = (
        event(duty, f"{duty.item}: {duty.person or duty.outsider or 'open'}", "team-")
        for duty in duties.between(scope, rota, *window(scope))
    )
    return write_calendar(rota.problem.name, events)


def window(scope: Scope) -> tuple[datetime, datetime]:
    return scope.now - _BACK, _FOR_EVER


def event(duty: NamedDuty, summary: str, feed: str = "") -> Appointment:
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
