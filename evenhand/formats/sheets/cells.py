"""Sheets of tidied cells, each of which knows where it stands."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import Literal, NamedTuple, TypeAlias

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.names import tidy
from evenhand.solver.errors import BadInput

MAX_CELLS = 4_000_000

CellType: TypeAlias = Literal["text", "number", "date", "broken"]
"""A broken cell holds a formula that failed or was never calculated."""


class Cell(NamedTuple):
    text: str
    row: int
    column: int
    sheet: str = ""
    type: CellType = "text"

    @property
    def place(self) -> str:
        letters, number = "", self.column + 1
        while number:
            number, letter = divmod(number - 1, 26)
            letters = chr(ord("A") + letter) + letters
        return f"{self.sheet + ', ' if self.sheet else ''}cell {letters}{self.row + 1}"

    def require_value(self) -> None:
        """A broken formula is a fault only where it is read, and not in a column left out."""
        if self.type == "broken" and self.text.startswith("="):
            raise Invalid(
                f"The formula {quoted(self.text)} was never calculated. Open the file in a "
                "spreadsheet program, and save it again."
            )
        if self.type == "broken":
            raise Invalid(f"The formula in this cell gives the error {quoted(self.text)}.")


Row: TypeAlias = Sequence[Cell]


@dataclass(frozen=True)
class Sheet:
    """A rectangle of cells with no empty row or column."""

    name: str
    rows: Sequence[Row]
    decimal: str | None
    """As `read_number` takes it."""

    @classmethod
    def of(cls, name: str, rows: Iterable[Iterable[Cell]], doubt_points: bool = False) -> Sheet:
        filled = [cells for row in rows if (cells := {c.column: c for c in row if c.text})]
        columns = sorted(set().union(*filled))
        check_cells(len(filled) * len(columns))
        rectangle = []
        for cells in filled:
            first = next(iter(cells.values()))
            rectangle.append([cells.get(c) or Cell("", first.row, c, first.sheet) for c in columns])
        texts = {cell.text for row in filled for cell in row.values() if cell.type == "text"}
        return cls(name, rectangle, _decimal_mark(texts, doubt_points))


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        message = f"A table is limited to {MAX_CELLS:,} cells. Use a problem document instead."
        raise BadInput.at("file", message)


def delimited_sheet(text: str, label: str = "") -> Sheet:
    """CSV or pasted cells, with whichever separator makes a table of them."""
    if declared := re.match(r'"?sep=(.)"?[,;\t]*(?=\n)', text, re.I):
        separator, text = declared[1], text[declared.end() :]
    else:
        separator = max("\t;,|", key=lambda mark: _regularity(text[:200_000], mark))
    check_cells(text.count(separator) + text.count("\n"))
    if separator not in text:
        text = re.sub(r"(?<=\S) {2,}(?=\S)", separator, text)
    reader = _reader(text, separator)
    try:
        rows = [
            [
                Cell(_unguarded(value), row, column, label)
                for column, value in enumerate(values)
                if value
            ]
            for row, values in enumerate(reader)
            if not (separator == "|" and re.fullmatch(r"[-: +]*", "".join(values)))
        ]
    except csv.Error as error:
        raise BadInput.at("file", f"This is not a readable table: {error}.") from None
    return Sheet.of(label, rows, doubt_points=separator == ";")


def _reader(text: str, separator: str) -> Iterable[list[str]]:
    try:
        return csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True)
    except (TypeError, ValueError):
        raise BadInput.at("line 1", "That character cannot separate cells.") from None


def _regularity(sample: str, separator: str) -> tuple[int, int]:
    """How many rows the separator splits, and how many of those into the same number of cells."""
    try:
        widths = Counter(len(row) for row in _reader(sample, separator) if len(row) > 1)
    except csv.Error:
        return 0, 0
    return widths.total(), max(widths.values(), default=0)


def _unguarded(value: str) -> str:
    """A cell's text, without the wrappers that keep spreadsheets from calculating it."""
    text = tidy(value)
    if text.startswith("'") and re.match(r"'+[=+\-@]|'[\d.,/%]+$", text):
        return text[1:]
    return text[2:-1] if text.startswith('="') and text.endswith('"') else text


def _decimal_mark(texts: Iterable[str], doubt_points: bool) -> str | None:
    telling = re.compile(r"\W*(?:[\d .,]*\d([.,])(?:\d{1,2}|\d{4,})|0([.,])\d+)\W*")
    marks = {m[1] or m[2] for text in texts if len(text) < 40 and (m := telling.fullmatch(text))}
    if len(marks) == 1:
        return marks.pop()
    return "?" if marks or doubt_points else None
