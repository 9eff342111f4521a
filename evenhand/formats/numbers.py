"""Numbers read exactly, whether they come as numbers or as text."""

from __future__ import annotations

import numbers
import re
from decimal import Decimal, InvalidOperation
from fractions import Fraction

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.names import tidy
from evenhand.solver.problem import Number

MAX_DIGITS = 100
_LEAST_EXPONENT = -400

_PLAIN = re.compile(r"[+-]?(\d+\.?\d*|\.\d+)([eE][+-]?\d{1,4})?")
_FRACTION = re.compile(r"(?:(\d{1,100}) )?(-?\d{1,1000}) ?[/⁄] ?(\d{1,1000})")
_VULGAR = {"½": "1/2", "⅓": "1/3", "⅔": "2/3", "¼": "1/4", "¾": "3/4", "⅕": "1/5", "⅙": "1/6"}
_MONEY = re.compile(r"[$€£¥₹]|^(?:USD|EUR|GBP|CHF|kr)|(?:USD|EUR|GBP|CHF|kr)$")


def read_number(value: object, decimal: str | None = None) -> Number:
    """A finite number; a float is taken as the decimal that it prints as.

    `decimal` is the decimal mark of text where it is known, and `?` where a point is in doubt.
    """
    if isinstance(value, bool) or not isinstance(value, str | Decimal | numbers.Real):
        raise Invalid(f"Expected a number, not {quoted(value)}.")
    if isinstance(value, numbers.Integral):
        number = Decimal(int(value))
    else:
        try:
            number = Decimal(_plain(value, decimal) if isinstance(value, str) else str(value))
        except InvalidOperation:
            raise Invalid("Expected a decimal number.") from None
    if not number.is_finite():
        raise Invalid(f"{number} is not a usable number.")
    _, digits, exponent = number.as_tuple()
    if max(len(digits), number.adjusted()) > MAX_DIGITS or int(exponent) < _LEAST_EXPONENT:
        raise Invalid(f"This number passes the limit of {MAX_DIGITS} digits.")
    return int(number) if number == number.to_integral_value() else number


def read_whole(value: object, least: int, decimal: str | None = None) -> int:
    number = read_number(value, decimal)
    if not isinstance(number, int) or not least <= number < 10**15:
        raise Invalid(f"Expected a whole number from {least}, not {quoted(value)}.")
    return number


def is_percentage(share: object) -> bool:
    return isinstance(share, str) and tidy(share).endswith("%")


def read_share(value: object, decimal: str | None = None) -> Fraction:
    """A share from a number, `1/3`, `1 1/2` or `12.5%`."""
    text = tidy(value) if isinstance(value, str) else ""
    if isinstance(value, Fraction):
        share = value
    elif match := _FRACTION.fullmatch(_VULGAR.get(text, text)):
        if not int(match[3]):
            raise Invalid(f"{quoted(value)} divides by zero.")
        share = Fraction(int(match[2]), int(match[3])) + int(match[1] or 0)
    elif is_percentage(text):
        share = Fraction(read_number(text[:-1], decimal)) / 100
    else:
        share = Fraction(read_number(value, decimal))
    if share < 0:
        raise Invalid("A share cannot be negative.")
    return share


def write_number(number: Number) -> int | float | str:
    """A JSON number where a double holds it exactly enough to read back, and else text."""
    if number == int(number):
        return int(number) if abs(int(number)) < 2**53 else str(int(number))
    return float(number) if Decimal(repr(float(number))) == number else str(number)


def write_share(share: Fraction) -> int | float | str:
    return write_number(share.numerator) if share.denominator == 1 else str(share)


def _plain(text: str, decimal: str | None) -> str:
    """The number with no currency or grouping, and a point for its decimal mark."""
    bare = _MONEY.sub("", tidy(text)).strip().replace("−", "-")
    if re.fullmatch(r"[+-]?\d{1,3}([ '’]\d{3})+([.,]\d+)?", bare):
        bare = re.sub("[ '’]", "", bare)
    if doubt := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", bare):
        if _MONEY.search(tidy(text)):  # Money has no third decimal.
            return bare.replace(doubt[1], "")
        if decimal == "?" or (decimal is None and doubt[1] == ","):
            raise Invalid(
                f"{quoted(text)} could be {bare.replace(doubt[1], '')} or have three decimals. "
                "Write it without the mark, or with a fourth decimal. Pass --decimal to settle it "
                "for a whole spreadsheet."
            )
        if doubt[1] != (decimal or "."):
            bare = bare.replace(doubt[1], "")
    elif grouped := re.fullmatch(r"[+-]?[1-9]\d{0,2}([.,])\d{3}(\1\d{3})*((?!\1)[.,]\d+)?", bare):
        bare = bare.replace(grouped[1], "")
    bare = bare.replace(",", ".")
    if not _PLAIN.fullmatch(bare):
        raise Invalid(f"{quoted(text)} is not a number.")
    return bare
