"""A rota's duties as people see them: under today's names, and marked where help is needed."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from fractions import Fraction

from sqlalchemy import func, select

from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.roster.opening import read_duties
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas.books.openings import PUBLISHED, counting, duties_where
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Period, Rota, StoredDraft, StoredDuty

HAS_LEFT, AWAY = "Has left", "Away"

_BARRED = {Bar.UNAVAILABLE: "Not available", Bar.CANNOT: "Cannot do it"}
_HELD = StoredDuty.status != DutyStatus.SKIPPED


@dataclass(frozen=True, kw_only=True)
class NamedDuty(Duty):
    """In a draft, it has a `draft_id` in place of its `id` and `period_id`."""

    id: str | None = None
    period_id: str | None = None
    draft_id: str | None = None
    position: int
    item_id: str
    person_id: str | None
    status: DutyStatus = DutyStatus.PLANNED
    cause: str | None = None
    """Why it is open."""
    mark: str = ""
    """Why the person who has it may not do it, while it is still to do."""
    published: bool = False
    sequence: int = 0
    """Rises with every change to it."""
    changed_at: datetime

    @property
    def draft(self) -> bool:
        return self.id is None


def between(
    scope: Scope,
    rota: Rota,
    start: datetime,
    end: datetime,
    *,
    person_id: str | None = None,
    drafts: bool = False,
    unpublished: bool = False,
) -> list[NamedDuty]:
    """The published duties that touch this time, in order; and, if asked, those not yet final."""
    directory = Directory.of(scope, rota)
    wanted = [counting(scope.now) if unpublished else PUBLISHED, StoredDuty.end >= start]
    wanted += [StoredDuty.person_id == person_id] if person_id else []
    query = duties_where(rota, StoredDuty.start < end, *wanted)
    found = named(scope, directory, scope.session.scalars(query))
    if drafts:
        near = StoredDraft.start < end, StoredDraft.end > start - timedelta(31)
        rows = scope.session.scalars(
            select(StoredDraft).where(StoredDraft.rota_id == rota.id, *near)
        )
        drafted = (duty for row in rows for duty in of_draft(directory, row))
        found += [duty for duty in drafted if person_id in (None, duty.person_id)]
    touching = (d for d in found if d.start < end and (d.end > start or d.start >= start))
    return sorted(touching, key=lambda duty: duty.start)


def on_at(scope: Scope, rota: Rota, moment: datetime) -> list[NamedDuty]:
    """Who is on at that moment, and what is open then."""
    found = between(scope, rota, moment, moment + timedelta(microseconds=1))
    return [duty for duty in found if duty.status is not DutyStatus.SKIPPED]


def next_after(scope: Scope, rota: Rota, moment: datetime) -> list[NamedDuty]:
    """The published duties that are the first to start after that moment."""
    later = duties_where(rota, PUBLISHED, _HELD, StoredDuty.end > moment, StoredDuty.start > moment)
    first = later.with_only_columns(func.min(StoredDuty.start)).order_by(None)
    rows = scope.session.scalars(later.where(StoredDuty.start == scope.session.scalar(first)))
    return named(scope, Directory.of(scope, rota), rows)


def of_period(scope: Scope, period: Period) -> list[NamedDuty]:
    return named(scope, Directory.of(scope, period.rota_id), period.duties)


def get(scope: Scope, duty_id: str) -> NamedDuty:
    row = scope.get(StoredDuty, duty_id)
    return named(scope, Directory.of(scope, row.rota_id), [row])[0]


def get_drafted(scope: Scope, draft_id: str, position: int) -> NamedDuty:
    draft = scope.get(StoredDraft, draft_id)
    if position >= len(draft.duties):
        raise NotFound
    return of_draft(Directory.of(scope, draft.rota_id), draft)[position]


def named(scope: Scope, directory: Directory, rows: Iterable[StoredDuty]) -> list[NamedDuty]:
    return [
        NamedDuty(
            **vars(duty := directory.duty(row)),
            id=row.id,
            period_id=row.period_id,
            position=row.position,
            item_id=row.item_id,
            person_id=row.person_id,
            status=row.status,
            cause=None if row.person_id else row.cause,
            mark=_mark(directory, row, duty, scope.now),
            published=row.period.net is not None,
            sequence=row.revision + directory.rota.renamings,
            changed_at=row.changed_at,
        )
        for row in list(rows)
    ]


def of_draft(directory: Directory, draft: StoredDraft) -> list[NamedDuty]:
    return [
        NamedDuty(
            **vars(directory.named(duty)),
            draft_id=draft.id,
            position=position,
            item_id=duty.item,
            person_id=duty.person,
            cause=draft.duties[position].get("cause"),
            changed_at=draft.created_at,
        )
        for position, duty in enumerate(read_duties(draft.duties))
    ]


def bundles(people: Iterable[str], duties: Iterable[NamedDuty]) -> dict[str, list[str]]:
    """Who has what, without what was skipped. Each of `people` is listed, even with nothing."""
    held: dict[str, list[str]] = {name: [] for name in people}
    for duty in duties:
        if duty.person and duty.status is not DutyStatus.SKIPPED:
            held.setdefault(duty.person, []).append(duty.item)
    return held


def has_closed(row: StoredDuty | Duty, now: datetime) -> bool:
    """Whether it is too late to take a duty on: a shift has begun, or the time for it is over."""
    return (row.start if row.timing is Timing.CLOCK else row.end) <= now


def can_be_ticked(duty: Duty, period: Period, now: datetime) -> bool:
    """By its holder: once its period has begun and, if it is dated, its day."""
    return period.start <= now and duty.day <= now.astimezone(duty.start.tzinfo).date()


def _mark(directory: Directory, row: StoredDuty, duty: Duty, now: datetime) -> str:
    if row.person_id is None or not row.status.open:
        return ""
    person, over = directory.present.get(row.person_id), row.end <= now
    gone = person is None or (person.last_day or duty.last_day) < duty.last_day
    attendee = next((a for a in row.period.attendees if a.person_id == row.person_id), None)
    there = planned = Fraction(1)
    if attendee and attendee.away:
        there, planned = attendee.presence.now(duty), attendee.presence.as_planned(duty)
    if not there:  # Marked even once it is over, since such a duty earns no credit.
        return HAS_LEFT if gone else AWAY
    if over:
        return ""
    if person is None or (gone and there < planned):
        return HAS_LEFT
    if there < planned:
        return f"{AWAY} {(1 - there) * len(duty.days)} of {len(duty.days)} days"
    bar = directory.checker.attendance.bar(person, duty)
    return AWAY if bar is Bar.AWAY else _BARRED.get(bar, "") if bar else ""
