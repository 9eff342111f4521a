"""When each person is reminded of each of their duties."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import datetime, time, timedelta

from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.notices import preferences
from evenhand.store.notices.preferences import LONGEST_REMINDER, Preferences
from evenhand.store.notices.tables import ORGANISERS, Choice, News, Notice
from evenhand.store.problems.events import Revised
from evenhand.store.problems.tables import Participant, Sort
from evenhand.store.rotas.books.openings import PUBLISHED
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Rota, StoredDuty, StoredPeriod

_UNSENT_REMINDER = Notice.letter_id.is_(None) & (Notice.news == News.REMINDER)


def choose(
    scope: Scope, rota_id: str, wanted: Preferences, person: Participant | None = None
) -> None:
    """Set a participant's preferences or, with none, the organisers'. Later reminders follow."""
    rota, person_id = scope.get(Rota, rota_id), person.person_id if person else ORGANISERS
    if person is None or scope.actor.role is not Role.PARTICIPANT:
        scope.require(Role.ORGANISER)
    minutes, most = wanted.reminder_minutes, LONGEST_REMINDER // timedelta(minutes=1)
    if minutes is not None and not 1 <= minutes <= most:
        raise BadInput.at("reminder_minutes", "A reminder comes 1 minute to 14 days ahead.")
    scope.session.merge(Choice(rota_id=rota.id, person_id=person_id, **vars(wanted)))
    scope.log("notices.chosen", rota.id, person_id=person_id, **vars(wanted))

    _plan_again(scope, rota.id, [person_id] if person else None)


def follow_absences(scope: Scope, revised: Revised) -> None:
    """Someone who will be away as an undated duty's time runs out is reminded before they go."""
    if not scope.store.sends_mail or all(item.when for item in revised.new.items):
        return
    before = {person.name: (person.away, person.unavailable) for person in revised.old.people}
    people = [
        revised.ids[Sort.PEOPLE][person.name]
        for person in revised.new.people
        if before.get(person.name) != (person.away, person.unavailable)
    ]
    if people and scope.find(Rota, revised.row.id):
        planned = select(Notice).join(StoredDuty).where(StoredDuty.timing == Timing.PERIOD)
        theirs = Notice.rota_id == revised.row.id, Notice.person_id.in_(people)
        directory = Directory.of(scope, revised.row.id)
        wanted = preferences.of_everyone(scope, revised.row.id)
        for notice in scope.session.scalars(planned.where(_UNSENT_REMINDER, *theirs)).all():
            ahead = timedelta(minutes=wanted[notice.person_id].reminder_minutes or 0)
            notice.due_at = moment(directory, directory.duty(notice.duty)) - ahead


def _plan_again(scope: Scope, rota_id: str, people: Sequence[str] | None) -> None:
    coming = select(StoredDuty).join(StoredPeriod).where(PUBLISHED)
    coming = coming.where(StoredDuty.rota_id == rota_id, StoredDuty.end > scope.now)
    unsent = delete(Notice).where(Notice.rota_id == rota_id, _UNSENT_REMINDER)
    if people:
        coming = coming.where(StoredDuty.person_id.in_(people))
        unsent = unsent.where(Notice.person_id.in_(people))
    scope.session.execute(unsent)
    plan(scope, rota_id, scope.session.scalars(coming).all())


def plan(
    scope: Scope, rota_id: str, duties: Iterable[StoredDuty], digest_at: datetime | None = None
) -> None:
    """Give each duty's holder one reminder, unless a digest is about to say the same."""
    wanted, directory = preferences.of_everyone(scope, rota_id), Directory.of(scope, rota_id)
    known = select(Notice.duty_id, Notice.person_id).where(Notice.rota_id == rota_id)
    planned = set(map(tuple, scope.session.execute(known.where(Notice.news == News.REMINDER))))
    for duty in duties:
        if not (duty.person_id and duty.status.open) or (duty.id, duty.person_id) in planned:
            continue
        if (minutes := (own := wanted[duty.person_id]).reminder_minutes) is None:
            continue
        due_at = moment(directory, directory.duty(duty)) - timedelta(minutes=minutes)
        if not (digest_at and own.digests and due_at <= digest_at):
            about = {"rota_id": rota_id, "duty_id": duty.id, "person_id": duty.person_id}
            scope.add(Notice(**about, news=News.REMINDER, why="", due_at=due_at))


def moment(directory: Directory, duty: Duty) -> datetime:
    """What a reminder comes ahead of: a duty's start or, if it has no date, its last chance."""
    if duty.dated:
        return duty.start
    position = directory.problem.person_positions.get(duty.person or "")
    if position is None:
        return duty.end
    person, attendance = directory.problem.people[position], directory.checker.attendance
    last = max((day for day in duty.days if attendance.free(person, day)), default=duty.last_day)
    if last == duty.last_day:
        return duty.end
    return datetime.combine(last + timedelta(1), time(), duty.end.tzinfo)
