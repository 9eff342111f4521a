"""What sort of thing one cell holds, told from the cell alone."""

from __future__ import annotations

import re
from contextlib import suppress
from enum import IntEnum, auto
from functools import lru_cache

from evenhand.formats.faults import Invalid
from evenhand.formats.numbers import read_number
from evenhand.formats.sheets.cells import Value
from evenhand.formats.vocabulary.dates import written
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.words import is_only, ordinal, plain
from evenhand.solver.problem import Number

_MONTH = (
    r"(jan|ene|gen|f[e]v|feb|mar|mrt|a[pvb]r|ma[iyg]|mei|jun|jui|giu|jul|lug|aug|aou|ago|se[pt]|"
    r"o[ckut]t|nov|de[cz]|dic)[a-z]*"
)
_DIGITS_OF_TIME = re.compile(
    r"\d{4}([-/.])\d\d?\1\d\d?|\b\d\d?([-/.])\d\d?\2\d{2,4}\b|\b\d\d?:\d\d\b|"
    r"^\D*\d\d?(/\d\d?|\.\d\d?\.)\D*$"
)
_WORDS_OF_TIME = re.compile(
    rf"([a-z]+ ){{0,2}}(\d\d? (st |nd |rd |th |er |de |of )?{_MONTH}( de)?( \d+)?|"
    rf"{_MONTH} \d+( st| nd| rd| th)?( \d+)?)"
)
_ADDRESS = re.compile(r"[^@\s,;<>]+@[^@\s,;<>]+\.\w+")
_LABELLED = re.compile(r"(-?\d{1,3}) ?[-–=:.(] ?(\D+)|(\D+?) ?\((-?\d{1,3})\)")


class Content(IntEnum):
    BLANK = auto()
    NUMBER = auto()
    OPINION = auto()
    """A word that is known as an answer, or an x."""
    TIME = auto()
    ADDRESS = auto()
    TEXT = auto()


@lru_cache(maxsize=65_536)
def content_of(value: Value) -> Content:
    text = value.text
    if text in ("", "-", "–", "—"):
        return Content.BLANK
    if text.isdecimal() or value.type == "number":
        return Content.NUMBER
    if value.type == "date" or is_time(text):
        return Content.TIME
    if is_address(text):
        return Content.ADDRESS
    if text in "xX" or opinion(text) is not None:
        return Content.OPINION
    if (key := labelled(text)) and opinion(key[1]) is None and not ordinal(text):
        return Content.TEXT
    return Content.TEXT if number_in(value, ".") is None else Content.NUMBER


def is_time(text: str) -> bool:
    if len(text) > 50 or sum(map(str.isalpha, text)) > 24:
        return False
    return bool(_DIGITS_OF_TIME.search(text) or _WORDS_OF_TIME.fullmatch(plain(text)))


@lru_cache(maxsize=16_384)
def names_a_time(text: str) -> bool:
    """A date, a time, a day of the week, or the like."""
    words = plain(text).split()
    found = written(text)
    return (
        is_time(text)
        or bool(found and found.day and (found.month or found.weekday is not None))
        or (
            any(is_only(word, "when") or is_only(word, "period") for word in words)
            and all(
                word.isdigit() or is_only(word, "when") or is_only(word, "period") for word in words
            )
        )
    )


def is_address(text: str) -> bool:
    return len(text) < 255 and bool(_ADDRESS.fullmatch(text))


def labelled(text: str) -> tuple[int, str] | None:
    """5 and `love it` for `5 - love it` or `love it (5)`."""
    if match := _LABELLED.fullmatch(text[:200]):
        return int(match[1] or match[4]), (match[2] or match[3]).strip(" )")
    return None


@lru_cache(maxsize=65_536)
def number_in(value: Value, decimal: str | None) -> Number | None:
    """The number that an answer gives, be it `3`, `3rd` or `3 - so so`."""
    with suppress(Invalid):
        return read_number(value.text, "." if value.type == "number" else decimal)
    if value.type != "text" or is_time(value.text):
        return None
    key = labelled(value.text)
    return key[0] if key else ordinal(value.text)
