"""A rota and its settings."""

from __future__ import annotations

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.rota import Policy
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
    draft_periods: Mapped[int]
    members_see_group: Mapped[bool]
    approve_swaps: Mapped[bool]
    active_since: Mapped[datetime]
    """Periods that ended before this never existed: they were not missed."""
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    """When the scheduler next has a period to open."""
    forecast: Mapped[str | None] = mapped_column(index=True)
    """Names the latest round of drafts and repairs. Any change that bears on them clears it."""
    flag: Mapped[str | None]
    """What is wrong with its schedule."""
    renamings: Mapped[int] = mapped_column(default=0)
    """Counts the edits that changed a name, each of which changes every event of a feed."""

    problem: Mapped[StoredProblem] = relationship(viewonly=True)
