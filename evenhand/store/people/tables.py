from __future__ import annotations

from datetime import datetime

from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Owned, references


class UnconfirmedAddress(Owned):
    """An address that a participant has typed. It counts for nothing until its link is followed."""

    __tablename__ = "unconfirmed_addresses"

    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    link_hash: Mapped[str]
    """Of the link through which it was typed, so that revoking that link ends this too."""
    email: Mapped[str]
    hash: Mapped[str] = mapped_column(unique=True)
    expires_at: Mapped[datetime]
