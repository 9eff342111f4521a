"""Column types and conventions that all tables share."""

from __future__ import annotations

import secrets
import time
import zlib
from datetime import UTC, datetime
from enum import StrEnum
from typing import Any, ClassVar

from sqlalchemy import (
    JSON,
    DateTime,
    Dialect,
    Enum,
    ForeignKey,
    LargeBinary,
    MetaData,
    Table,
    Text,
    TypeDecorator,
)
from sqlalchemy.orm import DeclarativeBase, Mapped, mapped_column


class Instant(TypeDecorator[datetime]):
    """A moment, stored in UTC without a zone so that both databases treat it alike."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return value and value.replace(tzinfo=UTC)


class Packed(TypeDecorator[bytes]):
    """Bytes, compressed: a problem repeats each item's name for each person."""

    impl = LargeBinary
    cache_ok = True

    def process_bind_param(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        return None if value is None else zlib.compress(value, 1)

    def process_result_value(self, value: bytes | None, dialect: Dialect) -> bytes | None:
        return None if value is None else zlib.decompress(value)


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "pk_%(table_name)s",
            "fk": "fk_%(table_name)s_%(column_0_name)s",
            "uq": "uq_%(table_name)s_%(column_0_N_name)s",
            "ix": "ix_%(table_name)s_%(column_0_N_name)s",
            "ck": "ck_%(table_name)s_%(constraint_name)s",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        str: Text,
        bytes: Packed,
        datetime: Instant,
        dict[str, Any]: JSON(none_as_null=True),
        list[Any]: JSON(none_as_null=True),
        StrEnum: Enum(
            StrEnum, native_enum=False, length=20, values_callable=lambda e: [m.value for m in e]
        ),
    }

    @classmethod
    def table(cls) -> Table:
        return cls.metadata.tables[cls.__tablename__]


def references(column: str) -> ForeignKey:
    """Checked at commit, so that the rows of one transaction can be written in any order."""
    return ForeignKey(column, deferrable=True, initially="DEFERRED")


def new_id() -> str:
    """32 hex digits that sort by the time of their making, so an id is also a cursor."""
    return f"{time.time_ns() // 1000:014x}{secrets.token_hex(9)}"


class Owned(Base):
    """A row that belongs to an organisation, and that only it can reach."""

    __abstract__ = True

    id: Mapped[str] = mapped_column(primary_key=True, sort_order=-3)
    organisation_id: Mapped[str] = mapped_column(references("organisations.id"), sort_order=-2)
    created_at: Mapped[datetime] = mapped_column(sort_order=-1)
