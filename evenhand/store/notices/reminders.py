"""When each person is reminded of each of their duties."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime, timedelta

from sqlalchemy import delete, select

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.duties import Timing
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.notices import preferences
from evenhand.store.notices.preferences import LONGEST_REMINDER, Preferences
from evenhand.store.notices.tables import ORGANISERS, Choice, News, Notice
from evenhand.store.problems.tables import Participant
from evenhand.store.rotas.books.openings import PUBLISHED
from evenhand.store.rotas.tables import Period, Rota, StoredDuty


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

    coming = select(StoredDuty).join(Period).where(PUBLISHED)
    coming = coming.where(StoredDuty.rota_id == rota.id, StoredDuty.end > scope.now)
    unsent = delete(Notice).where(Notice.rota_id == rota.id, Notice.letter_id.is_(None))
    if person:
        coming = coming.where(StoredDuty.person_id == person_id)
        unsent = unsent.where(Notice.person_id == person_id)
    scope.session.execute(unsent.where(Notice.news == News.REMINDER))
    plan(scope, rota.id, scope.session.scalars(coming).all())


def plan(
    scope: Scope, rota_id: str, duties: Iterable[StoredDuty], digest_at: datetime | None = None
) -> None:
    """Give each duty's holder one reminder, unless a digest is about to say the same."""
    wanted = preferences.of_everyone(scope, rota_id)
    known = select(Notice.duty_id, Notice.person_id).where(Notice.rota_id == rota_id)
    planned = set(map(tuple, scope.session.execute(known.where(Notice.news == News.REMINDER))))
    for duty in duties:
        if not (duty.person_id and duty.status.open) or (duty.id, duty.person_id) in planned:
            continue
        if (minutes := (own := wanted[duty.person_id]).reminder_minutes) is None:
            continue
        due_at = moment(duty) - timedelta(minutes=minutes)
        if not (digest_at and own.digests and due_at <= digest_at):
            about = {"rota_id": rota_id, "duty_id": duty.id, "person_id": duty.person_id}
            scope.add(Notice(**about, news=News.REMINDER, why="", due_at=due_at))


def moment(duty: StoredDuty) -> datetime:
    """What a reminder comes ahead of: a duty's start or, if it has no date, its last chance."""
    return duty.end if duty.timing is Timing.PERIOD else duty.start
