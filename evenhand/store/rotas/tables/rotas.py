"""A rota and its settings."""

from __future__ import annotations

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.rota import Policy
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables.columns import ExactSums, Sums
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
    draft_periods: Mapped[int]
    members_see_group: Mapped[bool]
    approve_swaps: Mapped[bool]
    approve_absences: Mapped[bool]
    active_since: Mapped[datetime]
    """Periods that ended before this never existed: they were not missed."""
    resumed_at: Mapped[datetime | None]
    """No duty is given out that lies before this."""
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    """When the scheduler next has a period to open."""
    forecast: Mapped[str | None] = mapped_column(index=True)
    """Names the latest round of drafts and repairs. Any change that bears on them clears it."""
    failure: Mapped[str | None]
    """Why a draft or a repair could not be worked out, until a round has gone well."""
    failures: Mapped[int] = mapped_column(default=0)
    """Of rounds in a row."""
    retry_at: Mapped[datetime | None] = mapped_column(index=True)
    flag: Mapped[str | None]
    """What is wrong with its schedule."""
    renamings: Mapped[int] = mapped_column(default=0)
    """Counts the edits that changed a name, each of which changes every event of a feed."""
    tallies: Mapped[Sums] = mapped_column(ExactSums, nullable=True, deferred=True, default=dict)
    """The sums of its periods' tallies."""
    tallied: Mapped[str | None]
    """A digest of what those tallies count. When that changes, history is counted again."""
    zone_data: Mapped[str | None]
    """The release of the time zone data against which its published duties were last checked."""

    problem: Mapped[StoredProblem] = relationship(viewonly=True)
