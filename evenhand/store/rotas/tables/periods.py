"""Periods, their duties, who is there for them, and the changes made to them."""

from __future__ import annotations

from dataclasses import replace
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import Any, NamedTuple

from sqlalchemy import ForeignKey, Index, UniqueConstraint, text
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.roster.books.bookkeeping import DutyOutcome, Presence
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.rotas.tables.columns import Exact, ExactSums, Spanning, Sums
from evenhand.store.rows import Base, Owned, references


class PeriodState(StrEnum):
    PENDING = "pending"
    ALLOCATING = "allocating"
    ALLOCATED = "allocated"
    FAILED = "failed"
    MISSED = "missed"
    CANCELLED = "cancelled"


class Closure(StrEnum):
    """Why a period failed, or was cancelled."""

    NOBODY_THERE = "nobody-there"
    NO_ALLOCATION = "no-allocation"
    ROTA_ENDED = "rota-ended"
    REPLACED = "replaced"
    """By the periods of a corrected schedule, which may start at the same moment."""


_STANDING = text("state != 'cancelled'")


class StoredPeriod(Spanning, Owned):
    __tablename__ = "periods"
    __table_args__ = (
        Index(
            None,
            "rota_id",
            "start",
            unique=True,
            sqlite_where=_STANDING,
            postgresql_where=_STANDING,
        ),
        Index(None, "state"),
        Index(None, "rota_id", "end"),
    )

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    state: Mapped[PeriodState]
    closure: Mapped[Closure | None]
    flag: Mapped[str | None]
    """What an admin should know."""
    job_id: Mapped[str | None] = mapped_column(
        ForeignKey("jobs.id", deferrable=True, initially="DEFERRED", use_alter=True)
    )
    net: Mapped[dict[str, Any] | None]
    """The sum of its postings for each person's id, as a fraction. None until it is published."""
    tallies: Mapped[Sums] = mapped_column(ExactSums, nullable=True, deferred=True, default=dict)
    """What it adds to each tally."""
    released_by: Mapped[str | None]
    """Who asked for it to be published just as it was drafted."""
    sealed: Mapped[bool] = mapped_column(default=False)
    """Whether the log has a digest of its rows."""

    job: Mapped[Job | None] = relationship(viewonly=True, foreign_keys=[job_id])
    amendments: Mapped[list[Amendment]] = relationship(viewonly=True, order_by="Amendment.number")
    duties: Mapped[list[StoredDuty]] = relationship(viewonly=True, order_by="StoredDuty.position")
    attendees: Mapped[list[Attendee]] = relationship(viewonly=True)

    @property
    def changes(self) -> list[Amendment]:
        """The amendments that changed anyone's bundle."""
        return [amendment for amendment in self.amendments if not amendment.only_ticks]

    @property
    def published(self) -> bool:
        return self.state is PeriodState.ALLOCATED and bool(self.job and self.job.published_at)

    @property
    def rejected(self) -> bool:
        return self.job is not None and self.job.review is Verdict.REJECTED

    @property
    def outcomes(self) -> list[DutyOutcome]:
        """By ids, the duties that count in the balance."""
        return [row.outcome for row in self.duties if not (row.gift or row.replaced)]

    @property
    def presences(self) -> dict[str, Presence]:
        return {attendee.person_id: attendee.presence for attendee in self.attendees}


class Attendee(Base):
    """A `Presence`, written down when its period is allocated. The lists are of ISO dates."""

    __tablename__ = "attendees"

    period_id: Mapped[str] = mapped_column(references("periods.id"), primary_key=True)
    person_id: Mapped[str] = mapped_column(primary_key=True)
    share: Mapped[Fraction] = mapped_column(Exact)
    planned: Mapped[list[Any]]
    away: Mapped[list[Any]]
    backdated: Mapped[list[Any]]
    exempt: Mapped[list[Any] | None]
    """The ids of the items that are for a group which they are not in."""

    @property
    def presence(self) -> Presence:
        lists = self.planned, self.away, self.backdated
        planned, away, backdated = (frozenset(map(date.fromisoformat, days)) for days in lists)
        return Presence(self.share, planned, away, backdated, frozenset(self.exempt or ()))

    @presence.setter
    def presence(self, presence: Presence) -> None:
        sets = presence.planned, presence.away, presence.backdated
        self.share, self.exempt = presence.share, sorted(presence.exempt) or None
        self.planned, self.away, self.backdated = (sorted(map(str, days)) for days in sets)


class DutyState(NamedTuple):
    """All that an amendment can change about a duty."""

    person_id: str | None
    status: DutyStatus = DutyStatus.PLANNED
    outsider: str | None = None
    pinned: bool = False
    """Given by hand, so that only its holder's absence moves it unasked."""
    reason: str | None = None
    """Why it stands even against a rule."""
    barred: bool = False
    """Its holder has said since that they are not free for it."""
    replaced: bool = False
    """Skipped, and shown nowhere: it was split, moved to another time, or dropped."""


ABSENT = DutyState(None, DutyStatus.SKIPPED, replaced=True)
"""A duty before the amendment that adds it."""


class StoredDuty(Owned):
    """Its item, times and effort never change. Another duty replaces it instead."""

    __tablename__ = "duties"
    __table_args__ = (
        UniqueConstraint("period_id", "position"),
        Index(None, "rota_id", "end"),
        Index(None, "start"),
    )

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    period_id: Mapped[str] = mapped_column(references("periods.id"))
    position: Mapped[int]
    item_id: Mapped[str]
    copy: Mapped[int]
    start: Mapped[datetime]
    end: Mapped[datetime]
    timing: Mapped[Timing]
    effort: Mapped[Fraction] = mapped_column(Exact)
    gift: Mapped[bool]
    """A good that is given by `to`, and stands outside the balance."""
    extra: Mapped[bool] = mapped_column(default=False)
    added: Mapped[bool] = mapped_column(default=False)
    """By an amendment, so that the period's record does not have it."""
    part_of: Mapped[int | None]
    """The position of the whole duty, if this is a part of one."""
    allocated_to: Mapped[str | None]
    """The id of whoever the period's record gives it to. Amendments lead from there to here."""
    person_id: Mapped[str | None]
    status: Mapped[DutyStatus]
    outsider: Mapped[str | None]
    pinned: Mapped[bool] = mapped_column(default=False)
    reason: Mapped[str | None]
    barred: Mapped[bool] = mapped_column(default=False)
    replaced: Mapped[bool] = mapped_column(default=False)
    cause: Mapped[str | None]
    """Why it was left open."""
    revision: Mapped[int]
    changed_at: Mapped[datetime]

    period: Mapped[StoredPeriod] = relationship(viewonly=True)

    @classmethod
    def of(cls, period: StoredPeriod, by_ids: Duty, now: datetime) -> StoredDuty:
        """With no position or state yet."""
        same = {name: getattr(by_ids, name) for name in ("copy", "start", "end", "timing", "extra")}
        own = {"item_id": by_ids.item, "effort": Fraction(by_ids.effort), "changed_at": now}
        return cls(rota_id=period.rota_id, period_id=period.id, revision=0, **same, **own)

    @property
    def state(self) -> DutyState:
        return DutyState(*(getattr(self, name) for name in DutyState._fields))

    @state.setter
    def state(self, state: DutyState) -> None:
        for name, value in state._asdict().items():
            setattr(self, name, value)

    @property
    def whole(self) -> StoredDuty:
        return self if self.part_of is None else self.period.duties[self.part_of]

    @property
    def outcome(self) -> DutyOutcome:
        duty, excused = self.by_ids, frozenset[date]()
        if self.reason:
            excused = frozenset(duty.days)
        elif duty.timing is Timing.CLOCK and self.end < self.whole.end:
            excused = frozenset([duty.last_day])  # Whoever falls ill was there until relieved.
        return DutyOutcome(duty, self.status, self.barred, excused)

    def as_duty(self, item: str, person: str | None) -> Duty:
        local = zone(self.period.timezone)
        start, end = self.start.astimezone(local), self.end.astimezone(local)
        duty = Duty(item, start, end, self.effort, self.timing, self.copy, person)
        outsider = None if person else self.outsider
        return (
            replace(duty, extra=self.extra, outsider=outsider) if self.extra or outsider else duty
        )

    @property
    def by_ids(self) -> Duty:
        return self.as_duty(self.item_id, self.person_id)


class Action(StrEnum):
    SWAP = "swap"
    SKIP = "skip"
    DONE = "done"
    UNDO = "undo"
    ADD = "add"
    """A one-off duty."""
    BREAK = "break"
    RESUME = "resume"
    """Brings back what a break or a pause called off."""
    REDO = "redo"


class Amendment(Owned):
    __tablename__ = "amendments"
    __table_args__ = (
        UniqueConstraint("period_id", "number"),
        UniqueConstraint("period_id", "undoes"),
    )

    period_id: Mapped[str] = mapped_column(references("periods.id"))
    number: Mapped[int]
    action: Mapped[Action]
    changes: Mapped[list[Any]]
    """For each duty touched: its position, and its person's id and status from then on."""
    before: Mapped[list[Any] | None]
    """For each of those, its `DutyState` until then."""
    undoes: Mapped[int | None]
    description: Mapped[str]
    affects: Mapped[list[Any]]
    """People's ids."""
    only_ticks: Mapped[bool]
    """Marks a duty done or takes the mark back, which changes nobody's bundle."""
    author: Mapped[str]
    job_id: Mapped[str | None] = mapped_column(references("jobs.id"))
    """The job that certifies the period as amended."""
    exchange: Mapped[str | None]
    """Shared by the two halves of an exchange between periods."""

    job: Mapped[Job | None] = relationship(viewonly=True)

    @property
    def positions(self) -> set[int]:
        return {position for position, _, _ in self.changes}

    @property
    def earlier(self) -> dict[int, DutyState]:
        """By position, the duties as it found them."""
        pairs = zip(self.changes, self.before or (), strict=True)
        return {
            change[0]: DutyState(holder, DutyStatus(status), *rest)
            for change, (holder, status, *rest) in pairs
        }
