"""Amounts of money, rounded and written as their currency is."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal
from fractions import Fraction
from functools import cached_property

from evenhand.solver.problem import Problem


@dataclass(frozen=True)
class Currency:
    """With no ISO 4217 `code`, amounts have two decimals and no symbol."""

    code: str | None = None
    decimals: int | None = None
    """Those of a stored result, which hold even if the currency's own have changed since."""

    @classmethod
    def of(cls, problem: Problem) -> Currency:
        return cls(problem.currency, problem.decimals)

    @cached_property
    def places(self) -> int:
        if self.decimals is not None:
            return self.decimals
        if self.code is None:
            return 2
        from babel.numbers import get_currency_precision  # Slow to import.

        return get_currency_precision(self.code)

    @cached_property
    def symbol(self) -> str:
        """What goes before an amount: `£`, `CA$`, or the code and a space that does not break."""
        if self.code is None:
            return ""
        from babel.numbers import get_currency_symbol

        symbol = get_currency_symbol(self.code, locale="en")
        return f"{symbol}\N{NO-BREAK SPACE}" if symbol[-1].isalpha() else symbol

    def units(self, amount: Decimal | int | None) -> Fraction:
        """An amount in the smallest unit, exactly."""
        return Fraction(amount or 0) * 10**self.places

    def amount(self, units: int) -> Decimal:
        return Decimal(f"{units}e-{self.places}")

    def written(self, amount: Decimal | int) -> str:
        """`£1,234.50`, `-¥300`, `KWD 0.125`."""
        units = round(self.units(amount))
        return f"{'-' if units < 0 else ''}{self.symbol}{self.amount(abs(units)):,f}"


def largest_remainders(amounts: Sequence[Fraction], total: int, order: Sequence[int]) -> list[int]:
    """Each amount rounded down or up so that they add up to `total`, by Hamilton's method.

    `total` is their sum, rounded either way. Of equal remainders, the first in `order` goes up.
    """
    parts = [math.floor(amount) for amount in amounts]
    neediest = sorted(order, key=lambda position: parts[position] - amounts[position])
    for position in neediest[: total - sum(parts)]:
        parts[position] += 1
    return parts
