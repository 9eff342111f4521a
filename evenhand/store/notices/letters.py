"""Gathering the notices that are due into one email for each person."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, exists, select
from sqlalchemy.orm import joinedload

from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope, Store
from evenhand.store.notices import organisers, preferences, wording
from evenhand.store.notices.preferences import LONGEST_REMINDER, Preferences
from evenhand.store.notices.tables import ORGANISERS, News, Notice
from evenhand.store.problems import links
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Period, PeriodState
from evenhand.store.rows import new_id

_UNSENT = Notice.letter_id.is_(None)
_MORE_TO_COME = exists().where(
    Period.rota_id == Notice.rota_id,
    Period.state.in_([PeriodState.PENDING, PeriodState.ALLOCATING]),
)
_LONGEST_HOLD = timedelta(hours=1)


def due(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each rota that has something to send."""
    query = select(Notice.organisation_id, Notice.rota_id).where(_ready(store.clock())).distinct()
    with store.session() as session:
        return [(organisation, rota) for organisation, rota in session.execute(query)]


def write(scope: Scope, rota_id: str) -> None:
    own = select(Notice).where(Notice.rota_id == rota_id).options(joinedload(Notice.duty))
    ready = {notice.id for notice in scope.session.scalars(own.where(_ready(scope.now)))}
    waiting = own.where(_UNSENT, (Notice.news != News.REMINDER) | (Notice.due_at <= scope.now))
    by_person = defaultdict[str, list[Notice]](list)
    for notice in scope.session.scalars(waiting.order_by(Notice.id)):
        by_person[notice.person_id].append(notice)

    directory, wanted = Directory.of(scope, rota_id), preferences.of_everyone(scope, rota_id)
    rota = scope.get(StoredProblem, rota_id)
    people = {person.person_id: person for person in links.participants(scope, rota_id).values()}
    for person_id, notices in by_person.items():
        if ready.isdisjoint(notice.id for notice in notices):
            continue
        letter_id = new_id()
        named = duties.named(scope, directory, (notice.duty for notice in notices))
        lines = []
        for notice, duty in zip(notices, named, strict=True):
            notice.letter_id = letter_id
            if _worth_telling(notice, duty, wanted[person_id], scope.now):
                lines.append(wording.Line(notice.news, duty, notice.why))
        if lines and person_id == ORGANISERS:
            organisers.tell(scope, rota_id, *wording.letter(rota.name, lines), letter_id)
        elif lines and person_id in people:
            links.notify(scope, people[person_id], *wording.letter(rota.name, lines), letter_id)


def forget_old(store: Store) -> None:
    """A notice that was sent is kept for as long as it could be sent a second time by mistake."""
    old = Notice.due_at < store.clock() - 2 * LONGEST_REMINDER
    with store.session() as session:
        session.execute(delete(Notice).where(~_UNSENT, old))


def _ready(now: datetime) -> ColumnElement[bool]:
    """A digest waits for the periods that are still being allocated. A reminder cannot."""
    unheld = (Notice.news == News.REMINDER) | (Notice.due_at <= now - _LONGEST_HOLD)
    return _UNSENT & (Notice.due_at <= now) & (unheld | ~_MORE_TO_COME)


def _worth_telling(notice: Notice, duty: NamedDuty, wanted: Preferences, now: datetime) -> bool:
    if notice.news is News.REMINDER:
        return duty.status.open and not duties.has_closed(notice.duty, now) and not duty.mark
    done = notice.news is News.GAINED and duty.status is DutyStatus.DONE
    return wanted.digests and duty.end >= now and not done
