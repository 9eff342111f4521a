from __future__ import annotations

from datetime import datetime
from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Base, references


class LogEntry(Base):
    """Its two keys let no entry have two successors, so the chain cannot fork."""

    __tablename__ = "log_entries"
    __table_args__ = (UniqueConstraint("organisation_id", "previous"),)

    organisation_id: Mapped[str] = mapped_column(references("organisations.id"), primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    at: Mapped[datetime]
    actor: Mapped[str]
    action: Mapped[str]
    subject: Mapped[str]
    details: Mapped[dict[str, Any]]
    previous: Mapped[str]
    hash: Mapped[str]


class LogWords(Base):
    """The names, titles and comments of one entry. Only an erasure changes them."""

    __tablename__ = "log_words"

    organisation_id: Mapped[str] = mapped_column(references("organisations.id"), primary_key=True)
    sequence: Mapped[int] = mapped_column(primary_key=True)
    actor_name: Mapped[str | None]
    subject_name: Mapped[str | None]
    words: Mapped[dict[str, Any]]
    erased: Mapped[bool]
