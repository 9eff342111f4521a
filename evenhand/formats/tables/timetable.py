"""A sheet whose dates run across, or come in pieces, rebuilt with one whole date in each row.

Its weeks may stand one under another, each with its own dates, and it may be a wall calendar.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from datetime import date
from itertools import pairwise

from evenhand.formats.faults import quoted
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell, Row, Sheet
from evenhand.formats.sheets.headings import filled, is_footnote
from evenhand.formats.vocabulary.contents import names_a_time
from evenhand.formats.vocabulary.dates import (
    DateOrder,
    Dates,
    hours_in,
    is_day,
    month_and_year,
    month_name,
    read_dates,
    spell,
    weekday_in,
    written,
)
from evenhand.formats.vocabulary.words import is_only, meaning, mentions, plain
from evenhand.solver.errors import Fault

UNNAMED_DUTY = "Duty"

_TITLE_ROWS, _COLUMNS_LOOKED_AT = 15, 60
"""How far from the corner the first dates are looked for, which keeps huge grids quick."""
_MOST_CELLS = 400_000
"""A thousand people for a year. Each cell becomes an object here."""
_MOSTLY = 0.6
"""The part of a row that must be dates, so that a few totals may follow them."""
_FEWEST_DAY_NUMBERS = 5
"""A working week. A shorter run of numbers is more likely ranks or hours."""
_LONGEST_STEP = 3
"""From one day's number to the next, over a weekend."""
_SHORTEST_MONTH = 28
_DATES_OF_A_SPELL = 3
"""Its first day, its last, and the day on which it was asked for."""
_INITIALS = ("mtwtfss", "lmmjvsd", "mdmdfss", "lmxjvsd", "lmmgvsd", "mdwdvzz", "stqqssd")
_PARTS_OF_A_DATE = (
    ("day", "date", "jour", "tag", "dia", "giorno", "dag"),
    ("month", "mois", "monat", "mes", "mese", "maand"),
    ("year", "annee", "jahr", "ano", "anno", "jaar"),
)
_NUMBER_FIRST = re.compile(r"(\d\d?)(?:st|nd|rd|th)?\b[ .:)–-]*(.*)")


@dataclass(frozen=True)
class Timetable:
    sheet: Sheet
    """Its first row has the headings, and its first column the dates."""
    title: str
    notes: tuple[Fault, ...]
    dates: Sequence[Dates]
    """How each month's were read."""


@dataclass
class _Band:
    """The rows that date some columns, and the rows under them."""

    title: str
    dates: list[Row]
    body: list[Row] = field(default_factory=list)
    clocks: list[tuple[int, int]] = field(default_factory=list)
    """The columns of Start and End, where each day has those."""

    @property
    def columns(self) -> list[int]:
        """Those that are dated by the most exact of its rows."""
        rows = [row for row in self.dates if _days(row)] or self.dates
        return max((_times(row) or _days(row) for row in rows), key=len)

    def text(self, column: int) -> str:
        """Such as `Mon 21 March`, from as many rows. A month is written over its first day only."""
        own = [row[column].text for row in self.dates]
        if whole := next(filter(is_day, own), None):
            return spell(whole)[0]
        return " ".join(text for text in own if written(text)) or next(
            filter(names_a_time, own), ""
        )


def with_dates_down(sheet: Sheet, today: date, order: DateOrder | None) -> Timetable | None:
    """None if no dates run across it."""
    corner = sheet.part(
        range(min(sheet.height, _TITLE_ROWS)), range(min(sheet.width, _COLUMNS_LOOKED_AT))
    )
    start = next((n for n, row in enumerate(corner.rows) if len(_times(row)) > 1), None)
    if start is None or sheet.codes.size > _MOST_CELLS:
        return None
    title = "; ".join(
        [*(c.text for row in sheet.rows[:start][::-1] for c in filled(row)), sheet.name]
    )
    while sheet.height > start + 1 and is_footnote(sheet, sheet.height - 1):
        title += f"; {filled(sheet.row(sheet.height - 1))[0].text}"
        sheet = sheet.part(range(sheet.height - 1))
    bands = list(_bands(sheet, start))
    if not any(band.body for band in bands) or _is_a_list_of_spells(bands):
        return None
    return _rebuilt(sheet, bands, title, today, order)


def with_whole_dates(table: Sheet) -> Sheet:
    """A table under one row of headings, with its Day, Month and Year put into one column."""
    words = [plain(text) for text in table.texts(table.codes[0, :_COLUMNS_LOOKED_AT])]
    days, months, years = ([n for n, w in enumerate(words) if w in p] for p in _PARTS_OF_A_DATE)
    if not (days and months) or table.codes.size > _MOST_CELLS:
        return table
    header, *body = table.unmerged().rows

    def text(row: Row, columns: list[int]) -> str:
        return row[columns[0]].text.removesuffix(".0") if columns else ""

    days = [column for column in days if text(body[0], [column]).isdigit()]
    month, year, rows = "", "", []
    for row in body:
        month, year = text(row, months) or month, text(row, years) or year
        whole = f"{day} {month_name(month)} {year}".strip() if (day := text(row, days)) else ""
        if not days or (whole and not is_day(whole)):
            return table
        rows.append(
            [*row[: days[0]], row[days[0]]._replace(text=whole, type="text"), *row[days[0] + 1 :]]
        )
    kept = [column for column in range(table.width) if column not in (*months[:1], *years[:1])]
    return table.rebuilt([header, *rows], table.turned).part(columns=kept)


def _is_a_list_of_spells(bands: Sequence[_Band]) -> bool:
    """Each row of such a list has two or three dates, and so looks like a band with no body."""
    return sum(
        not band.body and len(band.columns) <= _DATES_OF_A_SPELL for band in bands
    ) * 2 >= len(bands)


def _times(row: Row) -> list[int]:
    """The columns that a row dates, if that is what it does."""
    texts = {n: cell.text for n, cell in enumerate(row) if cell.text}
    found = [n for n, text in texts.items() if _is_a_time(text)]
    numbers = _days(row)
    found = numbers if len(numbers) >= max(len(found), _FEWEST_DAY_NUMBERS) else found
    after = sum(n >= found[0] for n in texts) if found else 1
    varied = len({fold(texts[n]) for n in found}) > 1 or any(is_day(texts[n]) for n in found)
    # Sam, Di and Mo are also people.
    spelt = len(found) > 3 or all(len(texts[n]) > 3 or names_a_time(texts[n]) for n in found)
    a_week = len(found) >= _FEWEST_DAY_NUMBERS and found is not numbers
    return found if varied and spelt and (a_week or len(found) >= _MOSTLY * after) else []


def _is_a_time(text: str) -> bool:
    return is_day(text) or weekday_in(text) is not None or _is_a_period(text)


def _is_a_period(text: str) -> bool:
    """Such as `Week 2`, or `Week of 8 March`."""
    word, _, rest = plain(text).partition(" ")
    return is_only(word, "period") and (rest.isdigit() or is_day(text.partition(" ")[2]))


def _days(row: Row) -> list[int]:
    """The columns with a day of the month, if those follow one another."""
    days = {n: w.day for n, c in enumerate(row) if (w := written(spell(c.text)[0])) and w.day}
    whole = [n for n in days if is_day(row[n].text)]
    if len(whole) > 1:
        return whole
    columns = list(days)
    for start in (0, 1):  # A week's number may stand before them.
        run = columns[start : start + 1]
        for column in columns[start + 1 :]:
            if not _follows(days[run[-1]], days[column]):
                break
            run.append(column)
        if len(run) >= _MOSTLY * len(columns) and (start or len(run) > 1 or len(columns) == 1):
            return run
    return []


def _follows(day: int, then: int) -> bool:
    return 0 < then - day <= _LONGEST_STEP or (
        day > _SHORTEST_MONTH - _LONGEST_STEP and then <= _LONGEST_STEP
    )


def _bands(sheet: Sheet, start: int) -> Iterator[_Band]:
    rows, spread = sheet.rows, sheet.unmerged().rows
    band = _Band("", [*filter(_is_months, rows[max(start - 1, 0) : start]), rows[start]])
    first, title = band.columns[0], ""
    weekdays = [] if _days(rows[start]) else [rows[start]]
    months: list[Row] = []
    for position in range(start + 1, len(rows)):
        row = rows[position]
        unnamed = not filled(row[:first])
        # What has no name, and stands just above a row of dates, belongs to those.
        leads = unnamed and any(_times(below) or _days(below) for below in rows[position + 1 :][:1])
        if leads and first and _is_months(row[: band.columns[-1] + 1]):
            months = [row]
        elif _is_a_title(row):
            title = " ".join(cell.text for cell in filled(row))
        elif dated := _dates_in(row, first, band, bool(weekdays) and unnamed):
            if band.body or (_days(dated[0]) and any(map(_days, band.dates))):
                yield band
                band = _Band("", [*months, *(weekdays if _days(dated[0]) else [])])
            band.title, title, months = band.title or title, "", []
            band.dates.append(dated[0])
            band.body += dated[1:]
        elif clocks := _starts_and_ends(row):
            band.clocks = clocks
        elif not _are_initials([cell.text for cell in filled(row[first:])]):
            band.body.append(spread[position])
    yield band


def _dates_in(row: Row, first: int, band: _Band, on_a_wall: bool) -> list[Row]:
    """The row, if it holds dates. A wall calendar's `5 Bryn` is parted into two rows."""
    own = [cell if n >= first else cell._replace(text="") for n, cell in enumerate(row)]
    corners = {fold(cell.text) for dates in band.dates for cell in dates[:first]}
    labels = (cell.text for cell in filled(row[:first]) if fold(cell.text) not in corners)
    named = any(not (names_a_time(text) or meaning(text) or text.isdigit()) for text in labels)
    # Someone's hours, or a row of counts, may happen to run like the days of a month.
    if _times(own) and not (named and all(cell.text.isdigit() for cell in filled(own))):
        return [row]
    # A month's last few days are too few to be told by themselves.
    days = [
        [w.day for c in line if (w := written(c.text)) and w.day]
        for line in ([r[band.columns[-1]] for r in band.dates], own)
    ]
    if (
        all(days)
        and not named
        and len(_days(own)) == len(filled(own))
        and _follows(days[0][0], days[1][0])
    ):
        return [row]
    found = [_NUMBER_FIRST.fullmatch(cell.text) for cell in own]
    if not on_a_wall or not any(found) or sum(map(bool, found)) < len(filled(own)):
        return []
    pairs = list(zip(own, found, strict=True))
    numbers, names = ([c._replace(text=m[part] if m else "") for c, m in pairs] for part in (1, 2))
    if len(_days(numbers)) < len(filled(own)):
        return []
    return [numbers, names] if filled(names) else [numbers]


def _is_months(row: Row) -> bool:
    found = [written(cell.text) for cell in filled(row)]
    return bool(found) and all(w and w.month and not w.day for w in found)


def _is_a_title(row: Row) -> bool:
    """Of a month or a week. April and June are also people, so a short month needs its year."""
    texts = [cell.text for cell in filled(row)]
    if len(texts) > 2 or any(map(is_day, texts[1:])):
        return False
    month, year = month_and_year(" ".join(texts))
    spelt_out = bool(row[0].text) and _is_months(row) and len(texts[0]) > len("April")
    return bool(month and year) or spelt_out or (len(texts) == 1 and _is_a_period(texts[0]))


def _starts_and_ends(row: Row) -> list[tuple[int, int]]:
    starts, ends = (
        [
            n
            for n, cell in enumerate(row)
            if is_only(plain(cell.text).removesuffix(" time"), topic) or plain(cell.text) == word
        ]
        for topic, word in (("start", "in"), ("end", "out"))
    )
    return list(zip(starts, ends, strict=True)) if len(starts) == len(ends) > 1 else []


def _are_initials(texts: Sequence[str]) -> bool:
    letters = "".join(text[0] for text in texts).lower()
    weeks = (week * (len(letters) // 7 + 2) for week in _INITIALS)
    short = len(texts) >= _FEWEST_DAY_NUMBERS and all(len(text) == 1 for text in texts)
    return short and any(letters in days for days in weeks)


def _label_column(bands: Sequence[_Band]) -> int | None:
    """Of the columns before the dates, the one that is headed as names, or else the most varied."""

    def merit(column: int) -> tuple[bool, bool, int]:
        texts = {row[column].text for band in bands for row in band.body} - {""}
        words = {text for text in texts if not (text.isdigit() or names_a_time(text))}
        top = " ".join(row[column].text for row in bands[0].dates)
        named = mentions(top, "name") or meaning(top.strip()) in ("person", "item")
        return bool(words), named, len(words or texts)

    columns = [n for n in range(min(band.columns[0] for band in bands)) if merit(n)[2]]
    return max(columns, key=merit, default=None)


def _dated(
    bands: Sequence[_Band], title: str, today: date, order: DateOrder | None
) -> Iterator[tuple[list[str], Dates]]:
    """The texts and days of the columns under each month's title."""
    starts = [n for n, band in enumerate(bands) if band.title or not n]
    for start, end in pairwise([*starts, len(bands)]):
        texts = [band.text(column) for band in bands[start:end] for column in band.columns]
        above = " ".join(
            c.text for row in bands[start].dates for c in row[: bands[start].columns[0]]
        )
        context = f"{bands[start].title} {above} {title}"
        yield texts, read_dates(texts, context, today, order)


def _rebuilt(
    sheet: Sheet, bands: list[_Band], title: str, today: date, order: DateOrder | None
) -> Timetable:
    label, read = _label_column(bands), list(_dated(bands, title, today, order))
    days = (
        str(d) if d else t for texts, dates in read for t, d in zip(texts, dates.days, strict=True)
    )
    tops = [row[label or 0] for row in bands[0].dates]
    corner = next((c for c in tops if c.text and label is not None), tops[-1]._replace(text=""))
    headings: dict[str, Cell] = {}
    lines: list[tuple[Cell, dict[str, Cell]]] = []
    left_out: list[Cell] = []
    for band in bands:
        own: dict[int, dict[str, Cell]] = {column: {} for column in band.columns}
        lines += [(band.dates[-1][n]._replace(text=next(days), type="text"), own[n]) for n in own]
        name = tops[-1]._replace(text=UNNAMED_DUTY, type="text") if label is None else None
        for row in band.body:
            # A row with no name carries on the one above.
            name = row[label] if label is not None and row[label].text else name
            if name is None:
                left_out += filled(row)[:1]
                continue
            headings.setdefault(key := fold(name.text), name)
            for column, cell in _under(band, row):
                own[column][key] = _joined(own[column].get(key), cell)
    left_out += [
        cell
        for n, cell in enumerate(bands[0].dates[-1])
        if cell.text and n != label and n not in bands[0].columns and not names_a_time(cell.text)
    ]
    rows = [
        [
            day,
            *(cells.get(key, day._replace(text="", row=top.row)) for key, top in headings.items()),
        ]
        for day, cells in lines
    ]
    notes = tuple(Fault(cell.place, f"{quoted(cell.text)} was left out.") for cell in left_out)
    rebuilt = sheet.rebuilt([[corner, *headings.values()], *rows], turned=True)
    return Timetable(rebuilt, title, notes, [dates for _, dates in read])


def _under(band: _Band, row: Row) -> Iterator[tuple[int, Cell]]:
    """The filled cells of each dated column, and of any that shares its date."""
    columns = band.columns
    if len(band.clocks) == len(columns):
        for column, (start, end) in zip(columns, band.clocks, strict=True):
            if row[start].text:
                yield column, _joined(row[start], row[end]) if row[end].text else row[start]
        return
    usual = min((b - a for a, b in pairwise(columns)), default=1)
    for column in columns:
        for n in range(column, min(column + usual, len(row))):
            if row[n].text and (n == column or not any(top[n].text for top in band.dates)):
                yield column, row[n]


def _joined(first: Cell | None, second: Cell) -> Cell:
    if first is None or first.text == second.text:
        return second
    clocks = [
        cell.text.removesuffix(":00") if cell.text.count(":") == 2 else cell.text
        for cell in (first, second)
    ]
    hours = (
        hours_in("-".join(clocks))
        if all(
            len(text) <= len("12:00 pm") and text[0].isdigit() and "-" not in text
            for text in clocks
        )
        else None
    )
    return first._replace(text=("-" if hours else " & ").join(clocks), type="text")
