"""Where a sheet's table starts and ends."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell, Row, Sheet
from evenhand.formats.vocabulary.words import is_only, meaning
from evenhand.solver.errors import BadInput


@dataclass(frozen=True)
class Table:
    """A table whose headings are fixed words, such as the Items sheet."""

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
    sheet = without_comments(sheet)
    start = header_position(sheet)
    warn_of_titles(sheet, start, faults)
    table = without_empty_columns(sheet, [start, *body_rows(sheet, start + 1, faults)])
    body = table.part(range(1, table.height)).unmerged().rows
    return Table(table.row(0), body, decimal or sheet.decimal)


def without_comments(sheet: Sheet) -> Sheet:
    marked = sheet.where(lambda text: text.startswith(("# ", "// ", "```")), sheet.codes[:, 0])
    comments = {n for n in np.flatnonzero(marked).tolist() if _is_comment(sheet.row(n))}
    if not 0 < len(comments) < sheet.height:
        return sheet
    return sheet.part([n for n in range(sheet.height) if n not in comments])


def without_empty_columns(sheet: Sheet, rows: Sequence[int]) -> Sheet:
    sheet = sheet.part(rows)
    used = sheet.codes.any(axis=0)
    return sheet if used.all() else sheet.part(columns=np.flatnonzero(used).tolist())


def header_position(sheet: Sheet) -> int:
    widths = np.count_nonzero(sheet.codes[:40], axis=1).tolist()
    widest = max(widths)
    for position, width in enumerate(widths):
        row = sheet.texts(sheet.codes[position])
        labelled = any(meaning(text) in ("person", "first name", "item") for text in row)
        if not labelled and _is_above_the_table(sheet, position):
            continue
        lacks_only_corner = width == widest - 1 and not row[0]
        if width == widest or lacks_only_corner or (labelled and width > max(widest // 2, 1)):
            return position
        # Without this, a stray cell beside the table would make the first answer the header.
        if width > 2 and all(map(str.isdigit, sheet.texts(sheet.codes[position + 1, 1:width]))):
            return position
    return widths.index(widest)


def _is_above_the_table(sheet: Sheet, row: int) -> bool:
    """A title may be as wide as a narrow table, but a gap and then known headings follow it."""
    if row + 2 >= sheet.height or sheet.down[row + 1] == sheet.down[row] + 1:
        return False
    own, below = (sheet.texts(sheet.codes[n, :3]) for n in (row, row + 1))
    known = [
        any(meaning(t) in ("person", "item") or is_only(t, "period") for t in texts)
        for texts in (own, below)
    ]
    above, under = np.count_nonzero(sheet.codes[row : row + 2], axis=1).tolist()
    return known == [False, True] and bool(under >= above)


def warn_of_titles(sheet: Sheet, start: int, faults: Faults) -> None:
    for position in range(start):
        if len(cells := filled(sheet.row(position))) > 1:
            faults.warn(cells[0].place, f"The row {quoted(cells[0].text)} was taken as a title.")


def body_rows(sheet: Sheet, first: int, faults: Faults, headed: bool = True) -> list[int]:
    """The rows from `first` on, but for repeats of the header, dashes and closing notes."""
    repeats = _repeats(sheet, first - 1) if headed else set()
    ruled = sheet.where(lambda text: not text.strip("-–—= "), sheet.codes[:, 0])
    repeats |= {n for n in np.flatnonzero(ruled).tolist() if _is_a_rule(sheet, n)}
    body = [n for n in range(first, sheet.height) if n not in repeats]
    while body and body[-1] and is_footnote(sheet, body[-1]):
        [note] = filled(sheet.row(body.pop()))
        faults.warn(note.place, f"{quoted(note.text)} was taken as a note under the table.")
    if not body:
        place = filled(sheet.row(first - 1))[0].place
        raise BadInput.at(place, "This table has a header but no rows.")
    return body


def filled(row: Row) -> list[Cell]:
    return [cell for cell in row if cell.text]


def _repeats(sheet: Sheet, header: int) -> set[int]:
    spelling = [fold(text) for text in sheet.texts(sheet.codes[header])]
    last = max(n for n, text in enumerate(spelling) if text or not n)
    alike = sheet.where(lambda text: fold(text) == spelling[last], sheet.codes[:, last])
    return {
        n
        for n in np.flatnonzero(alike).tolist()
        if all(fold(a) == b for a, b in zip(sheet.texts(sheet.codes[n]), spelling, strict=True))
    }


def _is_a_rule(sheet: Sheet, row: int) -> bool:
    return not "".join(sheet.texts(sheet.codes[row])).strip("-–—= ")


def _is_comment(row: Row) -> bool:
    # With a number beside it, "# 1" is a name.
    numbered = any(re.fullmatch(r"[\d.,/%]+", cell.text) for cell in row[1:])
    return len(filled(row)) < max(len(row), 2) and not numbered


def is_footnote(sheet: Sheet, row: int) -> bool:
    cells = filled(sheet.row(row))
    apart = sheet.down[row] > sheet.down[row - 1] + 1
    return len(cells) == 1 and sheet.width > 1 and apart and len(cells[0].text.split()) > 2
