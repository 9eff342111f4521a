"""A rota's duties as people see them: under today's names, and marked where help is needed."""

from __future__ import annotations

import re
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from datetime import UTC, datetime, timedelta
from fractions import Fraction

from sqlalchemy import func, select

from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.books import bookkeeping
from evenhand.solver.roster.duties import Duty, Timing, read_duties
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.rotas import busy, pins
from evenhand.store.rotas.books.openings import PUBLISHED, counting, duties_where
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Rota, StoredDraft, StoredDuty, StoredPeriod

HAS_LEFT, AWAY = "Has left", "Away"

_BARRED = {Bar.UNAVAILABLE: "Not available", Bar.CANNOT: "Cannot do it", Bar.BUSY: "Busy elsewhere"}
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
    pinned: bool = False
    """Whether it was given by hand."""
    reason: str = ""
    """Why it stands even against a rule."""
    part_of: int | None = None
    part: bool = False
    """Whether it is a part of a duty that was split."""
    worked: Fraction = Fraction(1)
    """How much of a published shift its holder is there for, as the ledger has it."""
    replaced: bool = False
    """Whether it was split, moved to another time or dropped. Only its period still lists it."""

    @property
    def key(self) -> str:
        """Names it in a URL. Until it is published, that outlasts its being worked out again."""
        if self.published and self.id:
            return self.id
        return f"{self.item_id}-{self.start.timestamp():.0f}-{self.end.timestamp():.0f}-{self.copy}"

    @property
    def plain(self) -> Duty:
        return Duty(**{field.name: getattr(self, field.name) for field in fields(Duty)})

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
    query = duties_where(rota, StoredDuty.start < end, ~StoredDuty.replaced, *wanted)
    found = with_clashes(scope, rota, named(scope, directory, scope.session.scalars(query)))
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


def of_period(scope: Scope, period: StoredPeriod) -> list[NamedDuty]:
    return named(scope, Directory.of(scope, period.rota_id), period.duties)


def get(scope: Scope, duty_id: str) -> NamedDuty:
    row = scope.get(StoredDuty, duty_id)
    return named(scope, Directory.of(scope, row.rota_id), [row])[0]


def by_key(scope: Scope, rota: Rota, key: str) -> NamedDuty:
    if (row := scope.find(StoredDuty, key)) and row.rota_id == rota.id and not row.replaced:
        return get(scope, row.id)
    if match := re.fullmatch(r"[0-9a-f]{32}-(\d{1,10})-\d+-\d+", key):
        start = datetime.fromtimestamp(int(match[1]), UTC)
        found = between(scope, rota, start, start + timedelta(1), drafts=True, unpublished=True)
        for duty in found:
            if replace(duty, published=False).key == key:
                return duty
    raise NotFound("There is no such duty. The rota may have changed since it was shown.")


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
            cause=None if row.person_id or row.outsider else row.cause,
            mark=_mark(directory, row, duty, scope.now),
            published=row.period.net is not None,
            sequence=row.revision + directory.rota.renamings,
            changed_at=row.changed_at,
            pinned=row.pinned,
            reason=row.reason or "",
            part_of=row.part_of,
            part=row.part_of is not None,
            replaced=row.replaced,
            worked=_earned(row) if row.timing is Timing.CLOCK else Fraction(1),
        )
        for row in list(rows)
    ]


def with_clashes(scope: Scope, rota: Rota, found: list[NamedDuty]) -> list[NamedDuty]:
    """With a mark on each duty that overlaps one of its holder's in another rota."""
    clashing = busy.double_booked(scope, rota) if found else ()
    return [
        replace(d, mark=_BARRED[Bar.BUSY]) if d.id in clashing and not (d.mark or d.reason) else d
        for d in found
    ]


def of_draft(directory: Directory, draft: StoredDraft) -> list[NamedDuty]:
    by_ids = read_duties(draft.duties)
    drafted = [directory.named(duty) for duty in by_ids]
    held = pins.holding(directory.problem.pins, drafted)
    reasons = {position: pin.reason for position, pin in held.items()}
    return [
        NamedDuty(
            **vars(duty),
            draft_id=draft.id,
            position=n,
            item_id=stored.item,
            person_id=stored.person,
            cause=draft.duties[n].get("cause"),
            mark=""
            if reasons.get(n) or not stored.person
            else _barred(directory, stored.person, duty),
            changed_at=draft.created_at,
            pinned=n in held,
            reason=reasons.get(n, ""),
        )
        for n, (stored, duty) in enumerate(zip(by_ids, drafted, strict=True))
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


def lies_ahead(duty: Duty, moment: datetime) -> bool:
    """Whether it has not begun by that local time. One for any time has all of its first day."""
    return duty.start >= moment if duty.timing is Timing.CLOCK else duty.day >= moment.date()


def can_be_ticked(duty: Duty, period: StoredPeriod, now: datetime) -> bool:
    """By its holder: once its period has begun and, if it is dated, its day."""
    return period.start <= now and duty.day <= now.astimezone(duty.start.tzinfo).date()


def _earned(row: StoredDuty) -> Fraction:
    attendee = next((a for a in row.period.attendees if a.person_id == row.person_id), None)
    if row.barred or (attendee and attendee.away):
        return bookkeeping.credit(row.outcome, attendee.presence if attendee else None)
    return Fraction(1)


def _mark(directory: Directory, row: StoredDuty, duty: Duty, now: datetime) -> str:
    if row.person_id is None or not row.status.open:
        return ""
    person, over = directory.present.get(row.person_id), row.end <= now
    gone = person is None or (person.last_day or duty.last_day) < duty.last_day
    attendee = next((a for a in row.period.attendees if a.person_id == row.person_id), None)
    earned = _earned(row)
    if not earned:  # Marked even once it is over, since such a duty earns no credit.
        there = attendee is None or attendee.presence.now(row.by_ids)
        return HAS_LEFT if gone else _BARRED[Bar.UNAVAILABLE] if there else AWAY
    if over or (person and row.reason):
        return ""
    if gone and (person is None or earned < 1):
        return HAS_LEFT
    if earned < 1 and attendee and not duty.dated:
        away = (1 - attendee.presence.now(duty)) * len(duty.days)
        return f"{AWAY} {away} of {len(duty.days)} days"
    if duty.timing is Timing.CLOCK:  # Whoever is back from a day away can do the rest.
        duty = replace(duty, start=max(duty.start, directory.local(now)))
    return _barred(directory, row.person_id, duty)


def _barred(directory: Directory, person_id: str, duty: Duty) -> str:
    if (person := directory.present.get(person_id)) is None:
        return HAS_LEFT
    bar = directory.checker.attendance.bar(person, duty)
    return AWAY if bar is Bar.AWAY else _BARRED.get(bar, "") if bar else ""
