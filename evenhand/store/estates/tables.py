from __future__ import annotations

from enum import StrEnum

from sqlalchemy import JSON, LargeBinary, UniqueConstraint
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


class TradeState(StrEnum):
    PROPOSED = "proposed"
    ACCEPTED = "accepted"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    REFUSED = "refused"
    CONFIRMED = "confirmed"


class Trade(Owned):
    """Its names are those of one version of the estate, which never change."""

    __tablename__ = "trades"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), index=True)
    version: Mapped[int]
    proposer: Mapped[str]
    partner: Mapped[str]
    gives: Mapped[list[str]] = mapped_column(JSON)
    takes: Mapped[list[str]] = mapped_column(JSON)
    proposer_pays: Mapped[str | None]
    """What they were shown that they would pay in all, as they agreed."""
    partner_pays: Mapped[str | None]
    state: Mapped[TradeState]
    reason: Mapped[str | None]
    """The executor's, for refusing."""
    job_id: Mapped[str | None] = mapped_column(references("jobs.id"), index=True)
    """The amended result, once it is confirmed."""
