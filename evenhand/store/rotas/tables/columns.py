"""Columns that several of a rota's tables have."""

from __future__ import annotations

from datetime import datetime
from fractions import Fraction

from sqlalchemy import Dialect, Text, TypeDecorator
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


class Spanning:
    start: Mapped[datetime]
    end: Mapped[datetime]
    timezone: Mapped[str]

    @property
    def span(self) -> Span:
        local = zone(self.timezone)
        return Span(self.start.astimezone(local), self.end.astimezone(local))
