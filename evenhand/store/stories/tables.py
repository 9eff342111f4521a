from __future__ import annotations

from sqlalchemy import JSON, Index, false
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Owned, references


class Publication(Owned):
    """One occasion on which a result was shown to its participants. Never changed."""

    __tablename__ = "publications"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), index=True)
    job_id: Mapped[str] = mapped_column(references("jobs.id"), index=True)
    author: Mapped[str]
    reason: Mapped[str | None]
    """Why it replaces the one before."""
    runs_since: Mapped[int]
    compared: Mapped[bool] = mapped_column(default=False, server_default=false())
    """Whether the first of those only tried another method on the same version."""
    record: Mapped[bytes | None] = mapped_column(deferred=True)
    """The job's record signed again, if this added to its story."""


class Likeness(Owned):
    """Hashes of the items and people of a job, whose `id` it has.

    It has no foreign key because it outlives an erased problem. Otherwise erasing would be a way
    to draw again unseen.
    """

    __tablename__ = "likenesses"
    __table_args__ = (
        Index(None, "organisation_id", "items_hash"),
        Index(None, "organisation_id", "people_hash"),
    )

    problem_id: Mapped[str]
    commitment: Mapped[str | None]
    items_hash: Mapped[str]
    people_hash: Mapped[str]
    items: Mapped[list[str]] = mapped_column(JSON)
    people: Mapped[list[str]] = mapped_column(JSON)
