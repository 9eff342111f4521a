"""What a heading means, and where a sheet's table starts and ends."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell, Row, Sheet
from evenhand.solver.errors import BadInput

_WORDS = {
    "person": "name|names|your name|full name|first name|what is your name|person|people|who|"
    "member|members|participant|participants|heir|heirs|flatmate|student|respondent|voter|"
    "nom|nombre|naam|navn|namn",
    "surname": "last name|surname|family name",
    "item": "item|items|chore|chores|task|tasks|good|goods|job|jobs|shift|shifts|duty|thing|"
    "object|asset|what|aufgabe|tâche|tarea|taak",
    "rank": "rank|ranks|ranking|position|preference|order|priority|choice|place",
    "score": "score|scores|points|rating",
    "share": "share|shares|weight|weights|entitlement|anteil",
    "groups": "group|groups",
    "cannot": "cannot|can't|cannot do|barred",
    "from": "from",
    "until": "until",
    "away": "away",
    "count": "count|copies|quantity|qty",
    "categories": "category|categories",
    "value": "value|appraisal|appraised value|estimated value|estimate|valuation|worth|price",
    "measure": "minutes|hours|duration|effort|cost|frequency|location|description",
    "min": "min|minimum|at least",
    "max": "max|maximum|at most",
    "time": "timestamp|start time|completion time|last modified time|submitted at|submitted",
    "serial": "id|#|no",
    "aside": "email|e-mail|email address|username|note|notes|comment|comments|remarks",
    "total": "total|totals|sum|average|grand total",
}
_MEANINGS = {word: meaning for meaning, words in _WORDS.items() for word in words.split("|")}
_ORDINALS = "first second third fourth fifth sixth seventh eighth ninth tenth".split()  # noqa: SIM905
_NTH = rf"(\d{{1,5}})(?:st|nd|rd|th|\.)?|({'|'.join(_ORDINALS)})"
_CHOICE = "(?:choice|preference|pick|rank|wish)"
_ORDINAL = re.compile(rf"(?:{_CHOICE}[ _]?)?#?(?:{_NTH})(?:[ _]{_CHOICE})?(?: \(.*\))?")


def meaning(text: str) -> str | None:
    """One of the keys of `_WORDS`, whatever the heading's case, unit or final punctuation."""
    word = fold(text).replace("_", " ")
    return _MEANINGS.get(word) or _MEANINGS.get(re.sub(r" ?(\(.*\))?[ :?*]*$", "", word[:60]))


def ordinal(text: str) -> int | None:
    """3 for `3rd`, `third choice` or `Choice 3`."""
    if match := _ORDINAL.fullmatch(fold(text)):
        return int(match[1]) if match[1] else _ORDINALS.index(match[2]) + 1
    return None


def choice_number(heading: str) -> int | None:
    return None if heading.isdigit() else ordinal(re.sub(r"(?i)^your |[:?*]+$", "", heading))


def bracketed(heading: str) -> tuple[str, str] | None:
    """The question and the item of a form's `Rank the chores [Cook]`."""
    match = re.fullmatch(r"([^\[]*)\[(.+)\]", heading)
    return (match[1].strip(), match[2].strip()) if match else None


@dataclass(frozen=True)
class Table:
    header: Row
    body: Sequence[Row]
    decimal: str | None

    @cached_property
    def meanings(self) -> list[str | None]:
        return [meaning(cell.text) for cell in self.header]

    def column(self, *meanings: str) -> int | None:
        """The first column with one of these meanings that is not empty, or else any."""
        columns = [n for m in meanings for n, found in enumerate(self.meanings) if found == m]
        filled = (n for n in columns if any(row[n].text for row in self.body))
        return next(filled, columns[0] if columns else None)

    def transposed(self) -> Table:
        header, *body = zip(self.header, *self.body, strict=True)
        return Table(header, body, self.decimal)


def find_table(sheet: Sheet, faults: Faults, decimal: str | None = None) -> Table:
    """The sheet without titles above its table, notes below it, or a repeat of its header."""
    rows = [row for row in sheet.rows if not _is_comment(row)] or sheet.rows
    start = _header_position(rows)
    for row in rows[:start]:
        if len(filled := _filled(row)) > 1:
            faults.warn(filled[0].place, f"The row {quoted(filled[0].text)} was taken as a title.")
    header = rows[start]
    spelling = [fold(cell.text) for cell in header]
    body: list[Row] = [
        row
        for row in rows[start + 1 :]
        if fold(row[-1].text) != spelling[-1] or [fold(cell.text) for cell in row] != spelling
    ]
    while body and _is_footnote(body[-1], body[-2] if len(body) > 1 else header):
        [note] = _filled(body.pop())
        faults.warn(note.place, f"{quoted(note.text)} was taken as a note under the table.")
    if not body:
        raise BadInput.at(_filled(header)[0].place, "This table has a header but no rows.")
    used = [n for n, cell in enumerate(header) if cell.text or any(row[n].text for row in body)]
    top, *below = ([row[n] for n in used] for row in (header, *body))
    return Table(top, below, decimal or sheet.decimal)


def _header_position(rows: Sequence[Row]) -> int:
    widths = [len(_filled(row)) for row in rows[:40]]
    widest = max(widths)
    for position, (row, width) in enumerate(zip(rows, widths, strict=False)):
        labelled = any(meaning(cell.text) in ("person", "item") for cell in row)
        lacks_only_corner = width == widest - 1 and not row[0].text
        if width == widest or lacks_only_corner or (labelled and width > max(widest // 2, 1)):
            return position
        # Without this, a stray cell beside the table would make the first answer the header.
        below = rows[position + 1][1:width]
        if width > 2 and all(cell.text.isdigit() for cell in below):
            return position
    raise AssertionError("the widest row is always a header")


def _filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell.text]


def _is_comment(row: Row) -> bool:
    marked = row[0].text.startswith(("# ", "// ", "```")) and len(_filled(row)) < max(len(row), 2)
    # With a number beside it, "# 1" is a name.
    return marked and not any(re.fullmatch(r"[\d.,/%]+", cell.text) for cell in row[1:])


def _is_footnote(row: Row, above: Row) -> bool:
    filled = _filled(row)
    apart = row[0].row > above[0].row + 1
    return len(filled) == 1 and len(row) > 1 and apart and len(filled[0].text.split()) > 2
