from __future__ import annotations

from datetime import datetime
from typing import Any

from sqlalchemy import UniqueConstraint
from sqlalchemy.orm import Mapped, mapped_column

from store.tables.base import Base, Owned, references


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


class IdempotencyKey(Base):
    __tablename__ = "idempotency_keys"

    organisation_id: Mapped[str] = mapped_column(references("organisations.id"), primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[str]
    answer: Mapped[dict[str, Any]]
    expires_at: Mapped[datetime] = mapped_column(index=True)


class Email(Owned):
    """A message still to be sent. It holds a private link, so sending it deletes it."""

    __tablename__ = "emails"

    recipient: Mapped[str]
    subject: Mapped[str]
    body: Mapped[str]
    attempts: Mapped[int]
    due_at: Mapped[datetime] = mapped_column(index=True)
