"""What workers have worked out that binds nobody yet."""

from __future__ import annotations

from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.store.rotas.tables.columns import Spanning
from evenhand.store.rotas.tables.periods import Period
from evenhand.store.rows import Owned, references


class StoredDraft(Spanning, Owned):
    __tablename__ = "drafts"
    __table_args__ = (UniqueConstraint("rota_id", "start"),)

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    forecast: Mapped[str]
    duties: Mapped[list[Any]]
    """As `write_duties` writes them, with ids for names, and each open one with its `cause`."""
    flag: Mapped[str | None]
    figures: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    """Its `certificate` and `balances`."""


class Repair(Owned):
    """Moves that would mend a published period, on offer to its organiser."""

    __tablename__ = "repairs"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), index=True)
    period_id: Mapped[str] = mapped_column(references("periods.id"), unique=True)
    moves: Mapped[list[Any]]
    """For each duty: its position, the ids of who has it and who would, and any `cause`."""
    dismissed: Mapped[bool]

    period: Mapped[Period] = relationship(viewonly=True)
