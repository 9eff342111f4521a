"""A person's calendar feed, with their drafts, and their reminders as alarms."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import timedelta

from evenhand.formats.ical import Appointment, write_calendar
from evenhand.store.database import Scope
from evenhand.store.notices import preferences, reminders
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views import feeds

_DRAFT = "This is a draft. It can still change, or go to someone else."


def own(scope: Scope, name: str, participants: Sequence[Participant]) -> bytes:
    """One person's duties in these rotas. A duty that is swapped away leaves the feed."""
    return write_calendar(name, (event for one in participants for event in _own(scope, one)))


def _own(scope: Scope, participant: Participant) -> Iterator[Appointment]:
    if (rota := scope.find(Rota, participant.problem_id)) is None:
        return
    me, directory = participant.person_id, Directory.of(scope, rota)
    minutes = preferences.of_everyone(scope, rota.id)[me].reminder_minutes
    for duty in duties.between(scope, rota, *feeds.window(scope), person_id=me, drafts=True):
        event = feeds.event(duty, f"{duty.item} ({rota.problem.name})")
        if duty.draft:
            yield _tentative(event, duty, rota)
        elif minutes and duty.status.open:
            ahead = timedelta(minutes=minutes)
            yield replace(event, alarm=reminders.moment(directory, duty) - ahead)
        else:
            yield event


def _tentative(event: Appointment, duty: NamedDuty, rota: Rota) -> Appointment:
    """Its id outlasts the redoing of its draft. Once published, another event takes its place."""
    return replace(
        event,
        uid=f"draft-{duty.item_id}-{duty.start:%Y%m%dT%H%M}-{duty.copy}@evenhand",
        summary=f"Draft: {event.summary}",
        revision=rota.renamings,
        tentative=True,
        description=_DRAFT,
    )
