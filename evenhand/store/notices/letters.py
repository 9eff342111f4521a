"""Gathering the notices that are due into one email for each person, for all of their rotas."""

from __future__ import annotations

from collections import defaultdict
from datetime import datetime, timedelta
from functools import cache, partial

from sqlalchemy import ColumnElement, delete, exists, select
from sqlalchemy.orm import aliased, joinedload

from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope, Store
from evenhand.store.notices import organisers, preferences, wording
from evenhand.store.notices.preferences import LONGEST_REMINDER
from evenhand.store.notices.tables import ORGANISERS, News, Notice
from evenhand.store.problems import individuals, links
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import PeriodState, Rota, StoredPeriod
from evenhand.store.rows import new_id

_UNSENT = Notice.letter_id.is_(None)
_IN_HAND = StoredPeriod.state.in_([PeriodState.PENDING, PeriodState.ALLOCATING])
_here, _there = aliased(Participant), aliased(Participant)
_MORE_TO_COME = exists().where(StoredPeriod.rota_id == Notice.rota_id, _IN_HAND) | exists().where(
    _here.problem_id == Notice.rota_id,
    _here.person_id == Notice.person_id,
    _there.individual_id == _here.individual_id,
    StoredPeriod.rota_id == _there.problem_id,
    _IN_HAND,
)
_LONGEST_HOLD = timedelta(hours=1)


def due(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each rota that has something to send."""
    query = select(Notice.organisation_id, Notice.rota_id).where(_ready(store.clock())).distinct()
    with store.session() as session:
        return [(organisation, rota) for organisation, rota in session.execute(query)]


def write(scope: Scope, rota_id: str) -> None:
    ready = select(Notice.person_id).where(Notice.rota_id == rota_id, _ready(scope.now))
    person_ids = sorted(set(scope.session.scalars(ready)))
    people = {person.person_id: person for person in links.participants(scope, rota_id).values()}
    known = filter(None, (people[id_].individual_id for id_ in person_ids if id_ in people))
    groups, waiting = individuals.grouped(scope, known), cache(partial(_Waiting, scope))
    for person_id in person_ids:
        letter_id, person = new_id(), people.get(person_id)
        parts = [waiting(rota_id).take(person_id, letter_id)]
        for other in groups.get(person.individual_id or "", ()) if person else ():
            same_inbox = person and other is not person and other.email == person.email
            if same_inbox and other.link_hash and scope.find(Rota, other.problem_id):
                parts.append(waiting(other.problem_id).take(other.person_id, letter_id))
        if not (told := [part for part in parts if part.lines]):
            continue
        subject, text = wording.letter(told)
        if person_id == ORGANISERS:
            organisers.tell(scope, rota_id, subject, text, letter_id)
        elif person:
            links.notify(scope, person, subject, text, letter_id, whole=True)


class _Waiting:
    """One rota's notices that could go in a letter now."""

    def __init__(self, scope: Scope, rota_id: str) -> None:
        self._scope, self._directory = scope, Directory.of(scope, rota_id)
        self._wanted = preferences.of_everyone(scope, rota_id)
        self._by_person = defaultdict[str, list[Notice]](list)
        in_time = (Notice.news != News.REMINDER) | (Notice.due_at <= scope.now)
        query = select(Notice).where(Notice.rota_id == rota_id, _UNSENT, in_time)
        query = query.options(joinedload(Notice.duty)).order_by(Notice.id)
        for notice in scope.session.scalars(query):
            self._by_person[notice.person_id].append(notice)

    def take(self, person_id: str, letter_id: str) -> wording.Part:
        """Put all of a person's in this letter, and return what is still worth saying."""
        notices, lines = self._by_person.pop(person_id, []), []
        named = duties.named(self._scope, self._directory, (notice.duty for notice in notices))
        for notice, duty in zip(notices, named, strict=True):
            notice.letter_id = letter_id
            if self._worth_telling(notice, duty):
                lines.append(wording.Line(notice.news, duty, notice.why))
        return wording.Part(self._directory.rota.problem.name, lines)

    def _worth_telling(self, notice: Notice, duty: NamedDuty) -> bool:
        now = self._scope.now
        if notice.news is News.REMINDER:
            # An undated duty is marked for a single day away, and is theirs to do all the same.
            theirs = not duty.mark or not (duty.dated or self._directory.checker.barred(duty))
            return duty.status.open and not duties.has_closed(duty, now) and theirs
        done = notice.news is News.GAINED and duty.status is DutyStatus.DONE
        return self._wanted[notice.person_id].digests and duty.end >= now and not done


def forget_old(store: Store) -> None:
    """A notice that was sent is kept for as long as it could be sent a second time by mistake."""
    old = Notice.due_at < store.clock() - 2 * LONGEST_REMINDER
    with store.session() as session:
        session.execute(delete(Notice).where(~_UNSENT, old))


def _ready(now: datetime) -> ColumnElement[bool]:
    """A digest waits for the periods that are still being allocated. A reminder cannot."""
    unheld = (Notice.news == News.REMINDER) | (Notice.due_at <= now - _LONGEST_HOLD)
    return _UNSENT & (Notice.due_at <= now) & (unheld | ~_MORE_TO_COME)
