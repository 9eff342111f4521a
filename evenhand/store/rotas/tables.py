from __future__ import annotations

from datetime import datetime
from enum import StrEnum
from typing import Any
from zoneinfo import ZoneInfo

from sqlalchemy import ForeignKey, Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.recurrence import Span
from evenhand.solver.rota import Policy
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rows import Owned, references


class RotaState(StrEnum):
    ACTIVE = "active"
    PAUSED = "paused"
    ENDED = "ended"


class Rota(Owned):
    """`id` is its problem's, whose latest version holds the schedule."""

    __tablename__ = "rotas"
    __table_args__ = (Index(None, "organisation_id", "id"),)

    id: Mapped[str] = mapped_column(references("problems.id"), primary_key=True, sort_order=-3)
    state: Mapped[RotaState]
    policy: Mapped[Policy]
    lead_hours: Mapped[int]
    review: Mapped[bool]
    active_since: Mapped[datetime]
    """Periods that ended before this never existed: they were not missed."""
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    """When the scheduler next has a period to open."""

    problem: Mapped[StoredProblem] = relationship(viewonly=True)


class PeriodState(StrEnum):
    PENDING = "pending"
    ALLOCATING = "allocating"
    ALLOCATED = "allocated"
    FAILED = "failed"
    MISSED = "missed"


class Period(Owned):
    __tablename__ = "periods"
    __table_args__ = (UniqueConstraint("rota_id", "start"), Index(None, "state"))

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    start: Mapped[datetime]
    end: Mapped[datetime]
    timezone: Mapped[str]
    state: Mapped[PeriodState]
    flag: Mapped[str | None]
    """What an admin should know."""
    job_id: Mapped[str | None] = mapped_column(
        ForeignKey("jobs.id", deferrable=True, initially="DEFERRED", use_alter=True)
    )
    attendance: Mapped[dict[str, Any] | None]
    """Each person's share and presence, as they were when it was allocated."""
    chores: Mapped[list[Any] | None]
    """Each copy's item and person, as allocated. Amendments say what became of them."""

    job: Mapped[Job | None] = relationship(viewonly=True, foreign_keys=[job_id])
    amendments: Mapped[list[Amendment]] = relationship(viewonly=True, order_by="Amendment.number")

    @property
    def span(self) -> Span:
        zone = ZoneInfo(self.timezone)
        return Span(self.start.astimezone(zone), self.end.astimezone(zone))

    @property
    def changes(self) -> list[Amendment]:
        """The amendments that changed anyone's bundle."""
        return [amendment for amendment in self.amendments if not amendment.only_ticks]

    @property
    def published(self) -> bool:
        return self.state is PeriodState.ALLOCATED and bool(self.job and self.job.published_at)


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
    """For each chore touched: its position, and its person and status from then on."""
    undoes: Mapped[int | None]
    description: Mapped[str]
    affects: Mapped[list[Any]]
    only_ticks: Mapped[bool]
    """Marks a chore done or takes the mark back, which changes nobody's bundle."""
    author: Mapped[str]
    job_id: Mapped[str | None] = mapped_column(references("jobs.id"))
    """The job that certifies the period as amended."""

    job: Mapped[Job | None] = relationship(viewonly=True)
