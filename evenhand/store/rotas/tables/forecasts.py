"""What workers have worked out that binds nobody yet."""

from __future__ import annotations

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.store.rotas.tables.columns import Spanning
from evenhand.store.rotas.tables.periods import StoredPeriod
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
    basis: Mapped[dict[str, Any] | None]
    """What it was worked out from, as a `Basis`."""


class Repair(Owned):
    """Moves that would mend a published period, on offer to its organiser."""

    __tablename__ = "repairs"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), index=True)
    period_id: Mapped[str] = mapped_column(references("periods.id"), unique=True)
    moves: Mapped[list[Any]]
    """For each duty: its position, the ids of who has it and who would, and any `cause`."""
    dismissed: Mapped[bool]

    period: Mapped[StoredPeriod] = relationship(viewonly=True)


class RedoState(StrEnum):
    WORKING = "working"
    READY = "ready"
    STALE = "stale"
    """Never stored: the rota has changed since it was ready."""
    FAILED = "failed"


class Redo(Owned):
    """A request to divide published periods again, and then its preview."""

    __tablename__ = "redos"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), unique=True)
    first_day: Mapped[date]
    afresh: Mapped[bool]
    """Whether to pay no heed to who has what now."""
    forecast: Mapped[str | None]
    """The round in which it was worked out."""
    periods: Mapped[list[Any] | None]
    """For each period, its duties as they would be, as a `Redone`."""


class Edit(Owned):
    """An organiser's edit of the roster, kept for a while so that it can be undone."""

    __tablename__ = "edits"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), index=True)
    description: Mapped[str]
    version: Mapped[int | None]
    """The version of the problem that it made, if it changed pins or items."""
    amendments: Mapped[list[Any]]
    """The ids of those that it made to published periods."""
    drafts: Mapped[dict[str, Any]] = mapped_column(deferred=True)
    """By their starts, the duties and the basis that the drafts which it changed had before."""
    unpublished_from: Mapped[datetime | None]
    """The start of its first duty that was not published. Publishing that makes it final."""
