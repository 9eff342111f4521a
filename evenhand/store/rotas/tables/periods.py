"""Periods, their duties, who is there for them, and the changes made to them."""

from __future__ import annotations

from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import Any

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.roster.bookkeeping import Presence
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus
from evenhand.solver.zones import zone
from evenhand.store.jobs.tables import Job, Verdict
from evenhand.store.rotas.tables.columns import Exact, Spanning
from evenhand.store.rows import Base, Owned, references


class PeriodState(StrEnum):
    PENDING = "pending"
    ALLOCATING = "allocating"
    ALLOCATED = "allocated"
    FAILED = "failed"
    MISSED = "missed"
    CANCELLED = "cancelled"
    """The rota ended before it was published."""


class Period(Spanning, Owned):
    __tablename__ = "periods"
    __table_args__ = (
        UniqueConstraint("rota_id", "start"),
        Index(None, "state"),
        Index(None, "rota_id", "end"),
    )

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    state: Mapped[PeriodState]
    flag: Mapped[str | None]
    """What an admin should know."""
    job_id: Mapped[str | None] = mapped_column(
        ForeignKey("jobs.id", deferrable=True, initially="DEFERRED", use_alter=True)
    )
    net: Mapped[dict[str, Any] | None]
    """The sum of its postings for each person's id, as a fraction. None until it is published."""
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

    @property
    def presence(self) -> Presence:
        lists = self.planned, self.away, self.backdated
        return Presence(self.share, *(frozenset(map(date.fromisoformat, days)) for days in lists))

    @presence.setter
    def presence(self, presence: Presence) -> None:
        sets = presence.planned, presence.away, presence.backdated
        self.share = presence.share
        self.planned, self.away, self.backdated = (sorted(map(str, days)) for days in sets)


class StoredDuty(Owned):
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
    allocated_to: Mapped[str | None]
    """The id of whoever the period's record gives it to. Amendments lead from there to here."""
    person_id: Mapped[str | None]
    status: Mapped[DutyStatus]
    cause: Mapped[str | None]
    """Why it was left open."""
    revision: Mapped[int]
    changed_at: Mapped[datetime]

    period: Mapped[Period] = relationship(viewonly=True)

    def as_duty(self, item: str, person: str | None) -> Duty:
        local = zone(self.period.timezone)
        start, end = self.start.astimezone(local), self.end.astimezone(local)
        return Duty(item, start, end, self.effort, self.timing, self.copy, person)

    @property
    def by_ids(self) -> Duty:
        return self.as_duty(self.item_id, self.person_id)


class Action(StrEnum):
    SWAP = "swap"
    SKIP = "skip"
    DONE = "done"
    UNDO = "undo"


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
