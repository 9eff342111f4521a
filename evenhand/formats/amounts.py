"""Amounts of effort and of money in a document."""

from __future__ import annotations

import re
from decimal import Decimal
from fractions import Fraction

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.names import read_text
from evenhand.formats.numbers import read_number, read_share, write_number
from evenhand.solver import limits
from evenhand.solver.problem import Number


def read_effort(value: object) -> Number:
    effort = read_number(value)
    if not 0 < effort <= limits.MAX_EFFORT:
        raise Invalid(f"Expected an effort above 0, up to {limits.MAX_EFFORT:,}.")
    if (Fraction(effort) * 10**limits.MAX_EFFORT_PLACES).denominator != 1:
        raise Invalid(f"An effort can have up to {limits.MAX_EFFORT_PLACES} decimal places.")
    return effort


def read_weight(value: object, *, zero: bool = False) -> Number:
    """What a missed soft rule, an unmet wish or an open or extra place costs."""
    weight = read_number(value)
    if not 0 <= weight <= limits.MAX_PENALTY or not (weight or zero):
        least = "from 0" if zero else "above 0"
        raise Invalid(f"Expected a weight {least}, up to {limits.MAX_PENALTY:,}.")
    if (Fraction(weight) * 100).denominator != 1:
        raise Invalid("A weight can have up to 2 decimal places.")
    return weight


def read_balance(value: object) -> Fraction:
    """A number, or a fraction such as `-7/3`, which is how a rota gives its balances."""
    if isinstance(value, str) and "/" in value:
        size = value.strip().removeprefix("-")
        balance = read_share(size) if size == value.strip() else -read_share(size)
    else:
        balance = value if isinstance(value, Fraction) else Fraction(read_number(value))
    if abs(balance) > limits.MAX_CARRIED:
        raise Invalid(f"A balance can be up to {limits.MAX_CARRIED:,} either way.")
    return balance


def write_balance(balance: Fraction) -> int | float | str:
    if 10**limits.MAX_EFFORT_PLACES % balance.denominator:
        return str(balance)
    return write_number(Decimal(balance.numerator) / balance.denominator)


def read_money(value: object) -> Decimal:
    if (amount := read_number(value)) < 0:
        raise Invalid("This amount cannot be negative.")
    return Decimal(amount)


def read_currency(value: object, *, stored: bool = False) -> str:
    """A `stored` code must open whichever currencies this version of Babel knows."""
    if stored and isinstance(value, str) and re.fullmatch("[A-Z]{3}", value):
        return value
    from babel.numbers import is_currency  # Slow to import, and of no use to most problems.

    if not is_currency(code := read_text(value).upper()):
        raise Invalid(f"Expected an ISO 4217 code such as EUR or GBP, not {quoted(value)}.")
    return code
