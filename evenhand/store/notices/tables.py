from __future__ import annotations

from datetime import datetime
from enum import StrEnum

from sqlalchemy import Index
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.store.rotas.tables import StoredDuty
from evenhand.store.rows import Base, Owned, references

ORGANISERS = ""
"""In place of a person's id."""


class News(StrEnum):
    GAINED = "gained"
    LOST = "lost"
    OPEN = "open"
    REMINDER = "reminder"


class Notice(Owned):
    """One thing to tell one person about one duty. It is put into words only when it is sent."""

    __tablename__ = "notices"
    __table_args__ = (Index(None, "letter_id", "due_at"),)

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), index=True)
    duty_id: Mapped[str] = mapped_column(references("duties.id"), index=True)
    person_id: Mapped[str]
    news: Mapped[News]
    why: Mapped[str]
    due_at: Mapped[datetime]
    letter_id: Mapped[str | None]
    """Set once it has been gathered into a letter."""

    duty: Mapped[StoredDuty] = relationship(viewonly=True)


class Choice(Base):
    """What a person wants to be sent. The organisers' reminder is also everyone's default."""

    __tablename__ = "notice_choices"

    rota_id: Mapped[str] = mapped_column(references("rotas.id"), primary_key=True)
    person_id: Mapped[str] = mapped_column(primary_key=True)
    reminder_minutes: Mapped[int | None]
    digests: Mapped[bool]
