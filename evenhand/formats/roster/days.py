"""Sets of days in a document: an item's `when`, and a person's absences and wishes."""

from __future__ import annotations

import re
from collections.abc import Sequence
from datetime import date, time
from functools import partial
from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import Fields, read_date
from evenhand.formats.names import read_text
from evenhand.formats.numbers import read_whole
from evenhand.formats.rrule import read_day_rule
from evenhand.solver import limits
from evenhand.solver.dates import Days, DaysFor, When

DAY_FIELDS = ("dates", "rrule", "from", "until", "except")
NO_PLACES = "Expected a whole number of 1 or more. A count can be 0 only beside a max."
_FIRST_YEAR = 1900
_MINUTES_A_DAY = 24 * 60


def read_days(place: str, value: object, faults: Faults) -> Days:
    fields = Fields(value, place, DAY_FIELDS, faults)
    return stated_days(fields) if isinstance(value, dict) else Days()


def stated_days(fields: Fields) -> Days:
    """The set of days in an object that may have other fields too."""
    if not any(name in fields for name in DAY_FIELDS):
        fields.faults.add(fields.place, "Say which days: give dates, an rrule, or from and until.")
    return _days(fields)


def write_days(days: Days) -> dict[str, Any]:
    stated = {
        "dates": None if days.dates is None else list(map(str, days.dates)),
        "rrule": days.rrule,
        "from": days.first_day and str(days.first_day),
        "until": days.last_day and str(days.last_day),
        "except": list(map(str, days.excepted)) or None,
    }
    written = {key: value for key, value in stated.items() if value is not None}
    narrowed = {"what": write_names(days.what)} if isinstance(days, DaysFor) else {}
    return (written or {"rrule": "FREQ=DAILY"}) | narrowed


def write_names(names: Sequence[str]) -> str | list[str]:
    return names[0] if len(names) == 1 else list(names)


def read_places(fields: Fields) -> tuple[int | None, int | None, int | None]:
    """The `min`, `count` and `max` of an item or of a `when`."""
    least, count, most = (
        fields.get(name, partial(read_whole, least=0), None) for name in ("min", "count", "max")
    )
    if most is not None and most < max(count or 0, least or 0, 1):
        fields.faults.add(
            fields.place_of("max"),
            "The max must be 1 or more, and no less than the count or the min.",
        )
    return least, count, most


def read_whens(item: Fields) -> tuple[When, ...]:
    """An item's `when`, which is one object or a list of them."""
    stated, place = item.raw("when"), item.place_of("when")
    if stated is None:
        return ()
    if not isinstance(stated, list | tuple):
        return (_when(place, stated, item),)
    if not stated:
        item.faults.add(place, "This never occurs. Give it some days, or leave it out.")
    return tuple(_when(*entry, item) for entry in item.entries("when"))


def first_and_last(fields: Fields) -> tuple[date | None, date | None]:
    """The `from` and `until` of a person or of a set of days."""
    first, last = fields.get("from", read_date, None), fields.get("until", read_date, None)
    if first and last and last < first:
        message = f"The last day, {last}, is before the first, {first}."
        fields.faults.add(fields.place_of("until"), message)
    return first, last


def read_time(value: object) -> time:
    clock = re.fullmatch(r"([01]?\d|2[0-3]):([0-5]\d)(:00)?", read_text(value), re.ASCII)
    if not clock:
        raise Invalid(f"Expected a time of day such as 15:30, not {quoted(value)}.")
    return time(int(clock[1]), int(clock[2]))


def _days(fields: Fields) -> Days:
    if "dates" in fields and "rrule" in fields:
        fields.faults.add(fields.place, "Give dates or an rrule, not both. A list can hold each.")
    rrule = fields.get("rrule", read_day_rule, None)
    first, last = first_and_last(fields)
    if rrule and first and first.year < _FIRST_YEAR:
        fields.faults.add(fields.place_of("from"), f"A rule can count from {_FIRST_YEAR} or later.")
    return Days(
        first,
        last,
        rrule=None if rrule == "FREQ=DAILY" else rrule,
        dates=tuple(sorted(fields.each("dates", read_date))) if "dates" in fields else None,
        excepted=tuple(sorted(fields.each("except", read_date))),
    )


def _when(place: str, value: object, item: Fields) -> When:
    faults = item.faults
    fields = Fields(value, place, (*DAY_FIELDS, "at", "minutes", "count", "min", "max"), faults)
    least, count, most = read_places(fields)
    if count == 0 and "max" not in fields and "max" not in item:
        faults.add(fields.place_of("count"), NO_PLACES)
    when = When(
        days=_days(fields),
        at=fields.get("at", read_time, None),
        minutes=fields.get("minutes", partial(read_whole, least=1), None),
        count=count,
        least=least,
        most=most,
    )
    if (when.minutes or 0) > limits.MAX_DAYS_OF_A_DUTY * _MINUTES_A_DAY:
        message = f"A duty can last up to {limits.MAX_DAYS_OF_A_DUTY} days."
        faults.add(fields.place_of("minutes"), message)
    elif (when.minutes or 0) > _MINUTES_A_DAY and "at" not in fields:
        faults.add(fields.place_of("at"), "A duty that lasts more than a day needs a start time.")
    return when
