"""When each row of a dated table happens."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from datetime import date, datetime, time, timedelta
from typing import NamedTuple

from evenhand.formats.faults import Faults
from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.sheets.answers import Named
from evenhand.formats.vocabulary import dates
from evenhand.formats.vocabulary.dates import MINUTES_A_DAY, DateOrder, Dates, Hours, is_day
from evenhand.solver.limits import MAX_DAYS_OF_A_DUTY

WEEKDAYS = ("MO", "TU", "WE", "TH", "FR", "SA", "SU")


class Occasion(NamedTuple):
    key: str
    """The same for all that happens together."""
    label: str
    """As it is written."""
    day: date | None
    last: date | None
    weekday: int | None
    hours: Hours | None

    @property
    def days(self) -> list[date]:
        if not self.day:
            return []
        length = ((self.last or self.day) - self.day).days + 1
        return [self.day + timedelta(n) for n in range(length)]


def occasions(table: MappedTable, faults: Faults, today: date) -> dict[int, Occasion]:
    """For each row. One with no date has that of the row above."""
    cells = [(table.text(row, "date"), table.text(row, "end")) for row in table.rows]
    written = [(first, end or last) for text, end in cells for first, last in [dates.spell(text)]]
    spells = read_spells(table, written, faults, today)
    # A list may come back to Monday for its next person, but a grid does so in its next week.
    is_list, found = table.has_people or bool(table.having("item")), {}
    label, day, number = "", None, 0
    for row, (text, end), (first, last) in zip(table.rows, cells, spells, strict=True):
        if text or not table.having("date"):
            number += text != label or not text or bool(table.frame.dates)
            label, day = text or table.frame.row_key(row), first
        if not (day and last and 0 <= (last - day).days < MAX_DAYS_OF_A_DUTY):
            last = None
        clocks = [table.frame.body.cell(row, column).text for column in table.having("hours")]
        key = str(day or label) if day or is_list else f"{number} {label}"
        weekday = day.weekday() if day else dates.weekday_in(label)
        hours = _hours([text, *clocks, end], (last - day).days if day and last else 0)
        found[row] = Occasion(key, label, day, last, weekday, hours)
    return found


def _hours(texts: Sequence[str], days: int) -> Hours | None:
    """From `09:00-17:00` in one of the texts, or from the first and last of their times."""
    if stated := next(filter(None, (dates.hours_in(t) for t in texts if not is_day(t))), None):
        return stated
    # A spreadsheet gives midnight for a date that has no time.
    clocks = ((dates.clock_in(text), is_day(text)) for text in texts)
    times = [at for at, dated in clocks if at is not None and not (dated and at == time())]
    if len(times) < 2:
        return None
    start, end = (datetime.combine(date.min, at) for at in (times[0], times[-1]))
    minutes = days * MINUTES_A_DAY + (end - start) // timedelta(minutes=1)
    return Hours(times[0], minutes if minutes > 0 else minutes + MINUTES_A_DAY)


def read_spells(
    table: MappedTable, spells: Sequence[tuple[str, str]], faults: Faults, today: date
) -> list[tuple[date | None, date | None]]:
    """The first and last day of each. What had to be assumed about them is said."""
    texts = [text for first, last in spells for text in (first, last if is_day(last) else "")]
    found = dates.read_dates(texts, table.frame.remarks, today, table.mapping.dates)
    if found.order and any(first and last and last < first for first, last in _pairs(found)):
        found = dates.read_dates(texts, table.frame.remarks, today, _other(found.order))
    for read in (*table.frame.dates[:1], found):
        if (read.order or read.year_guessed) and (days := sorted(filter(None, read.days))):
            advice = "If that is the wrong year, write the right one above the table."
            if read.order:
                flag = mapping_flag(dates=_other(read.order))
                advice = f"Pass {flag} if their days and months are the other way round."
            faults.warn(table.place, f"The dates were read as {days[0]} to {days[-1]}. {advice}")
    return _pairs(found)


def _pairs(found: Dates) -> list[tuple[date | None, date | None]]:
    return list(zip(found.days[::2], found.days[1::2], strict=True))


def _other(order: DateOrder) -> DateOrder:
    return next(other for other in DateOrder if other is not order)


def weekly(weekdays: Iterable[int]) -> str:
    days = [WEEKDAYS[day] for day in sorted(weekdays)]
    return "FREQ=DAILY" if len(days) == len(WEEKDAYS) else f"FREQ=WEEKLY;BYDAY={','.join(days)}"


def add_days(person: Named, field: str, own: Sequence[Occasion]) -> None:
    """As `away` or `unavailable`. A weekday with no date comes round each week."""
    days = {day.toordinal(): str(day) for when in own for day in when.days}
    weekdays = {when.weekday for when in own if not when.day and when.weekday is not None}
    sets: list[dict[str, object]] = [{"rrule": weekly(weekdays)}] if weekdays else []
    if field == "away":
        starts, ends = (sorted(days[n] for n in days if n + step not in days) for step in (-1, 1))
        sets += [{"from": first, "until": last} for first, last in zip(starts, ends, strict=True)]
    elif days:
        sets.append({"dates": sorted(days.values())})
    if sets:
        person.details.setdefault(field, []).extend(sets)
