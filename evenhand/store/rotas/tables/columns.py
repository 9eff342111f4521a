"""Columns that several of a rota's tables have."""

from __future__ import annotations

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any, TypeAlias

from sqlalchemy import JSON, Dialect, Text, TypeDecorator
from sqlalchemy.orm import Mapped

from evenhand.solver.recurrence import Span
from evenhand.solver.zones import zone


class Exact(TypeDecorator[Fraction]):
    """A fraction, as text: its terms can outgrow any kind of number that a database has."""

    impl = Text
    cache_ok = True

    def process_bind_param(self, value: Fraction | None, dialect: Dialect) -> str | None:
        return None if value is None else str(value)

    def process_result_value(self, value: str | None, dialect: Dialect) -> Fraction | None:
        return None if value is None else Fraction(value)


Sums: TypeAlias = Mapping[str, Mapping[str, Fraction]]
"""By a tally's name, and then by people's ids."""


class ExactSums(TypeDecorator[Sums]):
    impl = JSON(none_as_null=True)
    cache_ok = True

    def process_bind_param(self, value: Sums | None, dialect: Dialect) -> Any:
        return value and {
            key: {id_: str(n) for id_, n in row.items()} for key, row in value.items()
        }

    def process_result_value(self, value: Any, dialect: Dialect) -> Sums:
        rows = (value or {}).items()
        return {key: {id_: Fraction(n) for id_, n in row.items()} for key, row in rows}


class Spanning:
    start: Mapped[datetime]
    end: Mapped[datetime]
    timezone: Mapped[str]

    @property
    def span(self) -> Span:
        local = zone(self.timezone)
        return Span(self.start.astimezone(local), self.end.astimezone(local))
