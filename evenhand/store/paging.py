"""Lists, newest first, a page at a time. A page costs the same however long its list is."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Generic, TypeVar

from sqlalchemy import Select, literal, tuple_
from sqlalchemy.orm import InstrumentedAttribute

from evenhand.solver.errors import BadInput
from evenhand.store.database import Row, Scope

T = TypeVar("T", covariant=True)

PAGE_SIZE = 50


@dataclass(frozen=True)
class Cursor:
    after: str | None = None
    limit: int = PAGE_SIZE


@dataclass(frozen=True)
class Page(Generic[T]):
    rows: Sequence[T]
    next: str | None
    """The `after` of the following page."""


def page(
    scope: Scope,
    table: type[Row],
    query: Select[Row],
    cursor: Cursor,
    first_by: Sequence[InstrumentedAttribute[Any]] = (),
) -> Page[Row]:
    keys = [*first_by, table.id]
    if cursor.after:
        if (last := scope.find(table, cursor.after)) is None:
            raise BadInput.at("after", "This is not the cursor of a page.")
        values = (literal(getattr(last, key.key), key.type) for key in keys)
        query = query.where(tuple_(*keys) < tuple_(*values))
    query = query.order_by(*(key.desc() for key in keys)).limit(cursor.limit + 1)
    rows = scope.session.scalars(query).all()
    return Page(rows[: cursor.limit], rows[-2].id if len(rows) > cursor.limit else None)
