"""Sorts of column that are told from their own heading and cells."""

from __future__ import annotations

import re
from collections import Counter

from evenhand.formats.lists import split_names
from evenhand.formats.tables.profile import HALF, NOTES, Column
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.dates import clock_in, hours_in, is_day, weekday_in, written
from evenhand.formats.vocabulary.shifts import is_phone
from evenhand.formats.vocabulary.words import is_only, mentions, plain

_NUMBER_OF = re.compile(r"(number|nummer|\bno|\bnr|\bid)$|^(numero|n|years|number of) ")
_SHORT_NAME = len("Sam")
"""Sam, Di and Mo are people as well as days of the week."""
_PARTS_OF_A_DECIMAL = 2
"""1,5 may be one number, but 1,5,7 is a list."""


def holds_dates(column: Column) -> bool:
    """Days, weekdays, or the numbers of weeks."""
    period = is_only(re.sub(r" (no|nr|number|of)$", "", plain(column.text)), "period")
    numbered = column.filled > 0 and all(re.search(r"\d", text) for text in column.vocabulary)
    if period and (column.mostly(written) or (numbered and not column.mostly(is_phone))):
        return True
    spelt = column.mostly(lambda text: len(text) > _SHORT_NAME or names_a_time(text))
    weekly = spelt and column.mostly(lambda text: weekday_in(text) is not None)
    counted = column.mostly(lambda t: t[-1].isdigit() and mentions(t, "period") and names_a_time(t))
    return weekly or counted or column.mostly(is_day, HALF)


def holds_hours(column: Column) -> bool:
    timed = column.mentions("start", "end") or re.search(r"\b(times?|hours)\b", plain(column.text))
    return bool(timed) and column.mostly(lambda text: clock_in(text) or hours_in(text))


def holds_timestamps(column: Column) -> bool:
    """A time of day that starts a shift is round, and one that a form notes is not."""
    if not column.holds(Content.TIME, part=HALF):
        return False
    clocks = {match[0] for v in column.values if (match := re.search(r"\d*:.*", v.text))}
    exact = any(re.search(r":\d[1-46-9]", clock) for clock in clocks)
    return (len(clocks) > 1 and exact) or plain(column.text) == "timestamp"


def is_aside(column: Column) -> bool:
    """Notes, totals, a status, or ways to reach someone."""
    if column.meaning in (*NOTES, "total", "serial") or column.mostly(is_phone):
        return True
    reached = column.mentions("contact") and column.mostly(re.compile(r"\d|@").search, HALF)
    return reached or is_only(column.text, "tally") or is_only(column.text, "status")


def is_about_the_row(column: Column) -> bool:
    """`Flat number` or `Age`, but not `Flat 2` or `Mop floor`."""
    words = plain(column.text).split()
    if not words or any(map(str.isdigit, words)):
        return False
    return is_a_number_of(column) or all(is_only(word, "about") for word in words)


def is_a_number_of(column: Column) -> bool:
    return column.text.endswith("#") or bool(_NUMBER_OF.search(plain(column.text)))


def holds_lists(column: Column, word: str = "") -> bool:
    if column.meaning not in (None, "rank", "item") or word not in plain(column.text):
        return False
    lists = [names for text in column.vocabulary if len(names := split_names(text)) > 1]
    numbers = all(name.isdigit() for names in lists for name in names)
    return bool(lists) and (not numbers or max(map(len, lists)) > _PARTS_OF_A_DECIMAL)


def shares_names(column: Column) -> bool:
    """As against free text that happens to have commas."""
    names = Counter(name for text in column.texts for name in split_names(text))
    return sum(count for count in names.values() if count > 1) >= HALF * names.total()
