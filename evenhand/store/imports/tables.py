from __future__ import annotations

from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Owned, references


class SavedMapping(Owned):
    """What an organiser settled about the last table that had these headings."""

    __tablename__ = "mappings"
    __table_args__ = (UniqueConstraint("organisation_id", "fingerprint"),)

    fingerprint: Mapped[str]
    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    """The one that it was made for. Headings may be people's names, so it is erased with that."""
    document: Mapped[dict[str, Any]]
