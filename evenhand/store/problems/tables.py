from __future__ import annotations

from datetime import datetime
from typing import Any

from sqlalchemy import Index, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.solver.problem import Kind
from evenhand.store.rows import Base, Owned, references


class StoredProblem(Owned):
    """A problem, with enough of its latest version to list it."""

    __tablename__ = "problems"
    __table_args__ = (Index(None, "organisation_id", "listed", "id"),)

    version: Mapped[int]
    title: Mapped[str]
    kind: Mapped[Kind]
    people: Mapped[int]
    copies: Mapped[int]
    listed: Mapped[bool]
    """False once archived, and for a problem that came in a batch."""

    @property
    def name(self) -> str:
        return self.title or f"Untitled {self.kind}"


class ProblemVersion(Base):
    """Never changed, so a job that names a version has a frozen problem."""

    __tablename__ = "problem_versions"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    document: Mapped[bytes] = mapped_column(deferred=True)
    """Canonical JSON."""
    renamed: Mapped[dict[str, Any] | None]
    """The `people` and `items` that this version renamed: old names and new ones."""
    author: Mapped[str]
    by_participant: Mapped[bool]
    created_at: Mapped[datetime]


class Participant(Owned):
    """A person's private link to one problem."""

    __tablename__ = "participants"
    __table_args__ = (UniqueConstraint("problem_id", "name"),)

    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    name: Mapped[str]
    email: Mapped[str | None]
    nonce: Mapped[str]
    """With the installation's secret, gives the link: the database alone does not."""
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    feed_hash: Mapped[str | None] = mapped_column(unique=True)
