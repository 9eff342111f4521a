"""What follows when duties are published or change hands: notices, reminders and webhook calls."""

from __future__ import annotations

from collections.abc import Sequence
from datetime import datetime, timedelta

from sqlalchemy import select, update

from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.notices import events, reminders
from evenhand.store.notices.tables import ORGANISERS, News, Notice
from evenhand.store.outbox import mail
from evenhand.store.rotas import duties
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import StoredDuty, StoredPeriod

QUIET, LONGEST_WAIT = timedelta(minutes=1), timedelta(minutes=10)
"""A digest waits for a pause in the changes, but not for ever."""


def published(scope: Scope, period: StoredPeriod) -> None:
    now = duties.of_period(scope, period)
    events.published(scope, period, now)
    if scope.store.sends_mail:
        # A person who approves one period may be about to approve the next.
        due_at = _after_a_pause(scope, period.rota_id) if scope.actor.id else scope.now
        for duty in now:
            _tell_holder(scope, period.rota_id, duty, "", due_at)
        reminders.plan(scope, period.rota_id, period.duties, due_at)


def changed(scope: Scope, before: Sequence[NamedDuty], why: str) -> None:
    """Call this once the rows have changed, with the same duties as they were."""
    rows = [scope.get(StoredDuty, duty.id or "") for duty in before]
    if not rows:
        return
    rota_id = rows[0].rota_id
    after = duties.named(scope, Directory.of(scope, rota_id), rows)
    moved = [
        (was, now) for was, now in zip(before, after, strict=True) if _holder(was) != _holder(now)
    ]
    events.changed(scope, rota_id, moved, why)
    if not scope.store.sends_mail:
        return
    due_at = _after_a_pause(scope, rota_id) if moved else scope.now
    parts = _new_parts(rows, after)
    kept = set[str | None]()
    for was, now in sorted(moved, key=lambda pair: pair[0].id not in parts):
        unheard = _take_back(scope, was, now)
        if _with(was) and (was.person_id, News.GAINED) not in unheard:
            # Whoever hands over a part is told of that part, and not of the rest, which they keep.
            for lost in parts.get(was.id, [was]):
                if lost is not was and lost.person_id == was.person_id:
                    kept.add(lost.id)
                else:
                    _note(scope, rota_id, lost, was.person_id or "", News.LOST, why, due_at)
        if (now.person_id, News.LOST) not in unheard and now.id not in kept:
            _tell_holder(scope, rota_id, now, why, due_at)
    reminders.plan(scope, rota_id, rows, due_at)


def _new_parts(
    rows: Sequence[StoredDuty], after: Sequence[NamedDuty]
) -> dict[str | None, list[NamedDuty]]:
    """By the id of each duty that this change has split, what it is split into."""
    pairs = list(zip(rows, after, strict=True))
    found: dict[str | None, list[NamedDuty]] = {}
    for whole in (row for row in rows if row.replaced):
        for row, part in pairs:
            within = whole.start <= row.start and row.end <= whole.end
            if part.part and not row.replaced and within and row.whole is whole.whole:
                found.setdefault(whole.id, []).append(part)
    return found


def _with(duty: NamedDuty) -> str | None:
    """Who has to see to it: a person, the organisers if it is open, or else nobody here."""
    if duty.status is DutyStatus.SKIPPED or duty.outsider:
        return None
    return duty.person_id or ORGANISERS


def _holder(duty: NamedDuty) -> tuple[str | None, str | None]:
    return _with(duty), None if duty.status is DutyStatus.SKIPPED else duty.outsider


def _tell_holder(scope: Scope, rota_id: str, duty: NamedDuty, why: str, due_at: datetime) -> None:
    if (person_id := _with(duty)) is not None:
        news = News.OPEN if person_id == ORGANISERS else News.GAINED
        _note(scope, rota_id, duty, person_id, news, why, due_at)


def _note(
    scope: Scope, rota_id: str, duty: NamedDuty, to: str, news: News, why: str, due_at: datetime
) -> None:
    about = {"rota_id": rota_id, "duty_id": duty.id, "person_id": to}
    scope.add(Notice(**about, news=news, why=why, due_at=due_at))


def _take_back(scope: Scope, was: NamedDuty, now: NamedDuty) -> set[tuple[str, News]]:
    """Drop what this move makes untrue, if it has not gone out, and say who never heard what.

    A letter that is waiting for the mail server is withdrawn, to be written again without it.
    """
    to_last_holder = (Notice.person_id == _with(was)) & (Notice.news != News.LOST)
    to_next_holder = (Notice.person_id == _with(now)) & (Notice.news == News.LOST)
    about = select(Notice).where(Notice.duty_id == was.id, to_last_holder | to_next_holder)
    unheard = set()
    for notice in scope.session.scalars(about).all():
        if notice.letter_id and mail.withdraw(scope, notice.letter_id):
            same = update(Notice).where(Notice.letter_id == notice.letter_id)
            scope.session.execute(same.values(letter_id=None))
        if notice.letter_id is None:
            unheard.add((notice.person_id, notice.news))
            scope.session.delete(notice)
    return unheard


def _after_a_pause(scope: Scope, rota_id: str) -> datetime:
    """When a digest is due if nothing more changes. Those that are waiting wait that long too."""
    waiting = update(Notice).where(
        Notice.rota_id == rota_id,
        Notice.letter_id.is_(None),
        Notice.news != News.REMINDER,
        Notice.created_at > scope.now - LONGEST_WAIT,
    )
    scope.session.execute(waiting.values(due_at=scope.now + QUIET))
    return scope.now + QUIET
