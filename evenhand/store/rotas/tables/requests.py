"""What members ask for, and the team's link."""

from __future__ import annotations

from datetime import date, datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Owned, references


class OfferState(StrEnum):
    OPEN = "open"
    ACCEPTED = "accepted"
    """And waiting for an organiser's approval."""
    MADE = "made"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    REJECTED = "rejected"
    LAPSED = "lapsed"
    """One of its duties was changed in some other way."""


LIVE = (OfferState.OPEN, OfferState.ACCEPTED)


class Offer(Owned):
    """A duty offered to anyone or to one person, perhaps for one of theirs; or a claim."""

    __tablename__ = "offers"
    __table_args__ = (Index(None, "rota_id", "state"),)

    rota_id: Mapped[str] = mapped_column(references("rotas.id"))
    state: Mapped[OfferState]
    duty_id: Mapped[str | None] = mapped_column(references("duties.id"))
    in_return_id: Mapped[str | None] = mapped_column(references("duties.id"))
    drafted: Mapped[dict[str, Any] | None]
    """In place of `duty_id`, for a duty of a draft: as `write_duties` writes it, with ids."""
    drafted_in_return: Mapped[dict[str, Any] | None]
    part_start: Mapped[datetime | None]
    """With `part_end`, if only a part of the duty is offered."""
    part_end: Mapped[datetime | None]
    giver_id: Mapped[str | None]
    """None in a claim of an open duty."""
    taker_id: Mapped[str | None]
    """None while anyone may take it."""
    unasked: Mapped[list[Any] | None]
    """The ids of those who are still to be emailed about it, if they could take it."""


class AbsenceRequest(Owned):
    """An absence that waits for an organiser's approval."""

    __tablename__ = "absence_requests"

    problem_id: Mapped[str] = mapped_column(references("problems.id"), index=True)
    person_id: Mapped[str]
    first_day: Mapped[date]
    last_day: Mapped[date]


class TeamLink(Owned):
    """A read-only view of a whole rota. `id` is the rota's."""

    __tablename__ = "team_links"

    id: Mapped[str] = mapped_column(references("rotas.id"), primary_key=True, sort_order=-3)
    nonce: Mapped[str]
    link_hash: Mapped[str] = mapped_column(unique=True)
    feed_hash: Mapped[str] = mapped_column(unique=True)
