"""The controls for a set of days: filled from a document's entry, and read back into one."""

from __future__ import annotations

import re
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from evenhand.formats.faults import Faults, Invalid
from evenhand.formats.numbers import read_whole
from evenhand.solver.roster.explanations.patterns import (
    MONTH_DAYS,
    MONTHS,
    WEEKDAYS,
    WEEKS,
    Pattern,
    Repeat,
)
from evenhand.web.pages.editor.rows import Row

DATES, KEPT = "dates", "kept"
"""Beside the repeats: particular dates, and a rule from a file that the controls cannot express."""

_NUMBER = r"(\d{1,6}(?:\.\d{1,3})?)"
_UNITS = ("d|days?", "h|hrs?|hours?", "|m|mins?|minutes?")
_LENGTH = re.compile(" ?".join(f"(?:{_NUMBER} ?(?:{unit}))?" for unit in _UNITS))


def days_row(entry: Mapping[str, Any]) -> Row:
    rrule = entry.get("rrule", "FREQ=DAILY")
    row = pattern_row(rrule)
    for name in ("from", "until", "except", "dates", "at", "count"):
        row.put(name, entry.get(name))
    row.put("minutes", length(entry["minutes"]) if "minutes" in entry else "")
    if "dates" in entry:
        row.put("repeat", DATES)
    return row


def pattern_row(rrule: str) -> Row:
    if (pattern := Pattern.of(rrule)) is None:
        return Row.of(repeat=KEPT, rrule=rrule)
    return Row.of(rrule=rrule, **vars(pattern))


def read_days_row(row: Row, place: str, faults: Faults) -> dict[str, Any]:
    """Faults of the controls are noted here. The document's reader checks the rest."""
    entry: dict[str, Any] = {
        n: row.text(n) for n in ("from", "until", "at", "count") if row.text(n)
    }
    if row.text("repeat") != DATES:
        entry["rrule"] = read_rrule(row, place, faults)
    elif not entry.setdefault("dates", row.texts("dates")):
        faults.add(f"{place}.dates", "Choose at least one date.")
    if row.texts("except"):
        entry["except"] = row.texts("except")
    if row.text("minutes"):
        with faults.at(f"{place}.minutes"):
            entry["minutes"] = read_length(row.text("minutes"))
    return entry


def read_rrule(row: Row, place: str, faults: Faults) -> str:
    """While the controls still say what the rule said, it keeps its own spelling."""
    rrule = row.text("rrule")
    if row.text("repeat") not in tuple(Repeat):
        return rrule
    pattern = _read_pattern(row, place, faults)
    return rrule if pattern == Pattern.of(rrule) else pattern.rrule


def _read_pattern(row: Row, place: str, faults: Faults) -> Pattern:
    def ticked(name: str, known: Mapping[str, str], wanted: str) -> tuple[str, ...]:
        if not (found := tuple(key for key in known if key in row.texts(name))):
            faults.add(f"{place}.{name}", f"Choose {wanted}.")
        return found

    repeat, every = Repeat(row.text("repeat")), 1
    with faults.at(f"{place}.every"):
        every = read_whole(row.text("every") or 1, 1)
    if repeat is Repeat.DAILY:
        return Pattern(repeat, every)
    if repeat in (Repeat.BY_DATE, Repeat.YEARLY):
        day = ticked("month_day", MONTH_DAYS, "a day of the month")
        month = ticked("month", MONTHS, "a month") if repeat is Repeat.YEARLY else ()
        return Pattern(repeat, every, month_day="".join(day[:1]), month="".join(month[:1]))
    weekdays = ticked("weekdays", WEEKDAYS, "at least one day of the week")
    if repeat is Repeat.WEEKLY:
        return Pattern(repeat, every, weekdays)
    return Pattern(repeat, every, weekdays, ticked("weeks", WEEKS, "which weeks of the month"))


def length(minutes: int) -> str:
    """`45 min`, `2 h 30 min`, `7 days`."""
    days, rest = divmod(minutes, 24 * 60)
    if days > 1 and not rest:
        return f"{days} days"
    parts = zip(divmod(minutes, 60), ("h", "min"), strict=True)
    return " ".join(f"{number} {unit}" for number, unit in parts if number)


def read_length(text: str) -> int:
    if match := _LENGTH.fullmatch(" ".join(text.lower().split())):
        days, hours, minutes = (Decimal(part or 0) for part in match.groups())
        if (total := (days * 24 + hours) * 60 + minutes) and total == int(total):
            return int(total)
    raise Invalid("Give a length such as 90 min, 2 h 30 min or 7 days.")
