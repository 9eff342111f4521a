from __future__ import annotations

from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Index, UniqueConstraint, false, select
from sqlalchemy.orm import Mapped, column_property, mapped_column

from evenhand.solver.problem import Kind
from evenhand.store.rows import Base, Owned, references


class StoredProblem(Owned):
    """A problem, with enough of its latest version to list it."""

    __tablename__ = "problems"
    __table_args__ = (Index(None, "organisation_id", "listed", "batched", "id"),)

    version: Mapped[int]
    title: Mapped[str]
    kind: Mapped[Kind]
    people: Mapped[int]
    copies: Mapped[int]
    listed: Mapped[bool]
    """False once archived."""
    batched: Mapped[bool] = mapped_column(default=False, server_default=false())
    """Whether it came in a batch, and is shown there and not in the list."""
    tie_seed: Mapped[str | None]
    """Drawn once by the server, for a problem that was made on the pages."""

    @property
    def name(self) -> str:
        return self.title or f"Untitled {self.kind}"


class ProblemVersion(Base):
    """Never changed, so a job that names a version has a frozen problem."""

    __tablename__ = "problem_versions"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), primary_key=True)
    number: Mapped[int] = mapped_column(primary_key=True)
    document: Mapped[bytes] = mapped_column(deferred=True)
    """Canonical JSON or, if there is a `base`, a patch to the version before."""
    base: Mapped[int | None]
    """The last version that is stored whole, unless this one is."""
    author: Mapped[str]
    person_id: Mapped[str | None]
    """Who made it through their own link, if it was not an organiser."""
    reranked: Mapped[list[Any] | None]
    """The ids of those whose ranking it changed. Renaming or removing an item changes none."""
    created_at: Mapped[datetime]


class Sort(StrEnum):
    PEOPLE = "people"
    ITEMS = "items"


class Naming(Base):
    """The name that one person or item had in a run of versions."""

    __tablename__ = "namings"
    __table_args__ = (Index(None, "problem_id", "sort"),)

    id: Mapped[str] = mapped_column(primary_key=True)
    since: Mapped[int] = mapped_column(primary_key=True)
    until: Mapped[int | None]
    """The version that renamed or removed them."""
    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    sort: Mapped[Sort]
    name: Mapped[str]


class Individual(Owned):
    """One human being, who may be a participant of many problems, and their link to them all."""

    __tablename__ = "individuals"

    nonce: Mapped[str]
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    """None until the link is first sent."""
    feed_hash: Mapped[str | None] = mapped_column(unique=True)


class ByHand(StrEnum):
    JOINED = "joined"
    PARTED = "parted"


class Participant(Owned):
    """A person's private link to one problem."""

    __tablename__ = "participants"
    __table_args__ = (UniqueConstraint("problem_id", "person_id"),)

    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    person_id: Mapped[str] = mapped_column()
    name: Mapped[str] = column_property(
        select(Naming.name).where(Naming.id == person_id, Naming.until.is_(None)).scalar_subquery()
    )
    email: Mapped[str | None] = mapped_column(index=True)
    nonce: Mapped[str]
    """With the installation's secret, gives the link: the database alone does not."""
    link_hash: Mapped[str | None] = mapped_column(unique=True)
    feed_hash: Mapped[str | None] = mapped_column(unique=True)
    individual_id: Mapped[str | None] = mapped_column(references("individuals.id"), index=True)
    """None for someone who has no address, and whom nobody has joined by hand."""
    by_hand: Mapped[ByHand | None]
    """What an organiser has said about who this is. It overrules the address."""
    copied_absences: Mapped[list[Any] | None]
    """Digests of the absences that were entered in another of the individual's rotas."""
