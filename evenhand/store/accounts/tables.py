from __future__ import annotations

from datetime import datetime
from enum import StrEnum

from sqlalchemy.orm import Mapped, mapped_column

from evenhand.store.rows import Base, Owned, references


class Role(StrEnum):
    """Each may do all that the ones before it may."""

    PARTICIPANT = "participant"
    AUDITOR = "auditor"
    ORGANISER = "organiser"
    ADMIN = "admin"

    def covers(self, other: Role) -> bool:
        return list(Role).index(self) >= list(Role).index(other)


class Organisation(Base):
    __tablename__ = "organisations"

    id: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(unique=True)
    approval_required: Mapped[bool]
    log_length: Mapped[int]
    log_head: Mapped[str]


class Member(Owned):
    __tablename__ = "members"

    email: Mapped[str] = mapped_column(unique=True)
    name: Mapped[str]
    role: Mapped[Role]
    password_hash: Mapped[str]
    session_key: Mapped[str] = mapped_column(unique=True)
    """What a browser's cookie holds. Changing it signs the member out everywhere."""


class Token(Owned):
    __tablename__ = "tokens"

    name: Mapped[str]
    role: Mapped[Role]
    hash: Mapped[str] = mapped_column(unique=True)
    revoked_at: Mapped[datetime | None]
    maker_id: Mapped[str | None]
    """The member with whose access it ends. None if it was made at the command line."""
    user_id: Mapped[str | None]
    """The member for whom it was made, if any. It ends with their access too."""


class Pass(Base):
    """A one-time link: to reset a `member`'s password, to join an organisation, or to found one."""

    __tablename__ = "passes"

    hash: Mapped[str] = mapped_column(primary_key=True)
    organisation_id: Mapped[str | None] = mapped_column(references("organisations.id"))
    member_id: Mapped[str | None] = mapped_column(references("members.id"))
    email: Mapped[str | None]
    role: Mapped[Role]
    expires_at: Mapped[datetime]
    maker_id: Mapped[str | None]
    """As for a token."""


class Throttle(Base):
    __tablename__ = "throttles"

    key: Mapped[str] = mapped_column(primary_key=True)
    attempts: Mapped[int]
    expires_at: Mapped[datetime]
