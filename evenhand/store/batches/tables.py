from __future__ import annotations

from datetime import datetime
from typing import Any

from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.store.jobs.tables import Job
from evenhand.store.rows import Base, Owned, references


class Batch(Owned):
    __tablename__ = "batches"
    __table_args__ = (Index(None, "organisation_id", "id"),)

    name: Mapped[str]
    size: Mapped[int]
    request: Mapped[dict[str, Any]]
    schedule: Mapped[dict[str, Any] | None]
    due_at: Mapped[datetime | None] = mapped_column(index=True)


class BatchEntry(Base):
    """One of a batch's problems, or the reason why it could not be read."""

    __tablename__ = "batch_entries"

    batch_id: Mapped[str] = mapped_column(references("batches.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    name: Mapped[str]
    problem_id: Mapped[str | None] = mapped_column(references("problems.id"))
    error: Mapped[str | None]
    warning: Mapped[str | None]


class UnreadFile(Base):
    """An entry's file that could not be read. It is kept for a while, so that it can be mended."""

    __tablename__ = "unread_files"

    batch_id: Mapped[str] = mapped_column(references("batches.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    content: Mapped[bytes]
    options: Mapped[dict[str, Any]]
    expires_at: Mapped[datetime] = mapped_column(index=True)


class BatchRun(Owned):
    __tablename__ = "batch_runs"
    __table_args__ = (UniqueConstraint("batch_id", "due_at"),)

    batch_id: Mapped[str] = mapped_column(references("batches.id"))
    due_at: Mapped[datetime]


class BatchOutcome(Base):
    """The latest job for one entry in one run, or the reason why there is none."""

    __tablename__ = "batch_outcomes"

    run_id: Mapped[str] = mapped_column(references("batch_runs.id"), primary_key=True)
    position: Mapped[int] = mapped_column(primary_key=True)
    job_id: Mapped[str | None] = mapped_column(references("jobs.id"))
    error: Mapped[str | None]

    job: Mapped[Job | None] = relationship(viewonly=True)
