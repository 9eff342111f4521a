from __future__ import annotations

from sqlalchemy import LargeBinary, UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Base, Owned, references


class Photo(Owned):
    """In the database, so that a backup has it. A new photo of an item has a new id."""

    __tablename__ = "photos"
    __table_args__ = (UniqueConstraint("problem_id", "item_id"),)

    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    item_id: Mapped[str]
    thumbnail: Mapped[bytes] = mapped_column(LargeBinary, deferred=True)
    image: Mapped[bytes] = mapped_column(LargeBinary, deferred=True)


class Disclosure(Base):
    """Without a row, heirs see the whole of a published result."""

    __tablename__ = "disclosures"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), primary_key=True)
    heirs_see_all: Mapped[bool]
