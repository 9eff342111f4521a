"""Sheets of tidied cells, each of which knows where it stands.

A sheet keeps each distinct value once, and a matrix of their numbers. Whatever is worked out about
a value is then worked out once, however many million cells hold it.
"""

from __future__ import annotations

import re
import struct
from array import array
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import accumulate, product
from typing import Literal, NamedTuple, TypeAlias, cast

import numpy as np
from numpy.typing import NDArray

from evenhand.formats.faults import Invalid, quoted
from evenhand.solver.errors import BadInput

MAX_CELLS = 4_000_000

CellType: TypeAlias = Literal["text", "number", "date", "broken"]
"""A broken cell holds a formula that failed or was never calculated."""

Codes: TypeAlias = NDArray[np.int32]


Merge: TypeAlias = tuple[int, int, int, int]
"""The top, left, bottom and right of a merged range, as the file counts them from 0."""


class Value(NamedTuple):
    text: str
    type: CellType = "text"


class Cell(NamedTuple):
    text: str
    row: int
    column: int
    sheet: str = ""
    type: CellType = "text"
    merged: bool = False
    """Whether it only repeats the first cell of a merged range."""

    @property
    def place(self) -> str:
        return f"{self.sheet + ', ' if self.sheet else ''}cell {letters(self.column)}{self.row + 1}"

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


def letters(column: int) -> str:
    name, number = "", column + 1
    while number:
        number, letter = divmod(number - 1, 26)
        name = chr(ord("A") + letter) + name
    return name


@dataclass(frozen=True, eq=False)
class Sheet:
    """A rectangle of cells. As it comes from a file, it has no empty row or column."""

    name: str
    label: str
    """How a cell's place names the sheet."""
    values: Sequence[Value]
    """The first is the empty one."""
    codes: Codes
    """For each cell, the position of its value."""
    down: Codes
    across: Codes
    """Where each row and each column stands in the file."""
    decimal: str | None
    """As `read_number` takes it."""
    turned: bool = False
    """Whether these rows are the file's columns."""
    hidden: bool = False
    merges: Sequence[Merge] = ()
    origins: NDArray[np.object_] | None = None
    """For a sheet that was rebuilt, each cell as the file has it."""

    @property
    def height(self) -> int:
        return len(self.down)

    @property
    def width(self) -> int:
        return len(self.across)

    def cell(self, row: int, column: int) -> Cell:
        if self.origins is not None and (origin := self.origins[row, column]):
            return cast(Cell, origin)
        text, type_ = self.values[self.codes[row, column]]
        down, across = int(self.down[row]), int(self.across[column])
        return Cell(text, *((across, down) if self.turned else (down, across)), self.label, type_)

    def row(self, row: int) -> list[Cell]:
        return [self.cell(row, column) for column in range(self.width)]

    @cached_property
    def rows(self) -> list[list[Cell]]:
        """Every cell as an object, which is too slow for the largest sheets."""
        return [self.row(row) for row in range(self.height)]

    def texts(self, codes: Codes) -> list[str]:
        return [self.values[code].text for code in codes.tolist()]

    def part(
        self, rows: Sequence[int] | None = None, columns: Sequence[int] | None = None
    ) -> Sheet:
        codes, down, across, origins = self.codes, self.down, self.across, self.origins
        if rows is not None:
            codes, down = codes[list(rows)], down[list(rows)]
            origins = None if origins is None else origins[list(rows)]
        if columns is not None:
            codes, across = codes.take(list(columns), axis=1), across[list(columns)]
            origins = None if origins is None else origins[:, list(columns)]
        return replace(self, codes=codes, down=down, across=across, origins=origins)

    def rebuilt(self, rows: Sequence[Row], turned: bool = False) -> Sheet:
        """These cells in a new arrangement, each keeping its place. The first row has headings."""
        builder = SheetBuilder()
        origins = np.empty((len(rows), len(rows[0])), dtype=object)
        for row, column in np.ndindex(origins.shape):
            origins[row, column] = rows[row][column]
        codes = np.array([[builder.code(c.text, c.type) for c in row] for row in rows], np.int32)
        down = [row[0].column if turned else row[0].row for row in rows]
        across = [cell.row if turned else cell.column for cell in rows[0]]

        def numbered(lines: list[int]) -> Codes:
            return np.array(list(accumulate(lines, lambda a, b: max(a + 1, b))), np.int32)

        return Sheet(
            self.name,
            self.label,
            builder.values,
            codes,
            numbered(down),
            numbered(across),
            self.decimal,
            turned,
            origins=origins,
        )

    def unmerged(self) -> Sheet:
        """With the text of a merged range in each of its cells, unless it is a title over rows."""
        if not self.merges:
            return self
        sheet = self.transposed() if self.turned else self
        codes = sheet.codes.copy()
        origins = np.full(codes.shape, None) if sheet.origins is None else sheet.origins.copy()
        for top, left, bottom, right in self.merges:
            rows = range(*sheet.down.searchsorted([top, bottom + 1]))
            columns = range(*sheet.across.searchsorted([left, right + 1]))
            if rows and columns and (sheet.down[rows[0]], sheet.across[columns[0]]) == (top, left):
                first = sheet.cell(rows[0], columns[0])
                for row, column in product(rows, columns if columns[0] else columns[:1]):
                    if not codes[row, column]:
                        codes[row, column] = codes[rows[0], columns[0]]
                        origins[row, column] = first._replace(merged=True)
        sheet = replace(sheet, codes=codes, origins=origins, merges=())
        return sheet.transposed() if self.turned else sheet

    def transposed(self) -> Sheet:
        origins = None if self.origins is None else self.origins.T
        return replace(
            self,
            codes=self.codes.T,
            origins=origins,
            turned=not self.turned,
            down=self.across,
            across=self.down,
        )

    def where(self, test: Callable[[str], object], codes: Codes) -> NDArray[np.bool_]:
        """Whether the text of each of these cells passes the test."""
        passes = np.zeros(len(self.values), dtype=np.bool_)
        passes[codes] = True
        for code in np.flatnonzero(passes).tolist():
            passes[code] = bool(test(self.values[code].text))
        return passes[codes]

    def distinct(self) -> list[tuple[int, Cell, int]]:
        """The code, first cell and count of each value that is not empty, in reading order."""
        flat = self.codes.ravel()
        first = np.empty(len(self.values), dtype=np.int32)
        first[flat[::-1]] = np.arange(len(flat), dtype=np.int32)[::-1]
        counts = np.bincount(flat, minlength=1)
        used = sorted((np.flatnonzero(counts[1:]) + 1).tolist(), key=first.__getitem__)
        return [(c, self.cell(*divmod(first[c], self.width)), int(counts[c])) for c in used]


class SheetBuilder:
    """Takes ragged rows of codes, one after another."""

    def __init__(self) -> None:
        self._values = {Value(""): 0}
        self._cells, self._lengths = array("i"), array("i")

    def code(self, text: str, type_: CellType = "text") -> int:
        return self._values.setdefault(Value(text, type_), len(self._values)) if text else 0

    @property
    def values(self) -> list[Value]:
        return list(self._values)

    def add_row(self, codes: list[int]) -> None:
        self._cells.frombytes(struct.pack(f"{len(codes)}i", *codes))
        self._lengths.append(len(codes))

    def sheet(self, name: str, label: str, doubt_points: bool = False) -> Sheet:
        cells, lengths = (np.array(a, dtype=np.int32) for a in (self._cells, self._lengths))
        texts = (value.text for value in self._values if value.type == "text")
        return Sheet(
            name,
            label,
            self.values,
            *_rectangle(cells, lengths),
            _decimal_mark(texts, doubt_points),
        )


def _rectangle(cells: Codes, lengths: Codes) -> tuple[Codes, Codes, Codes]:
    """The rows without those that are empty, or the columns that are; and where the rest stood."""
    if len(cells) and (lengths == lengths[0]).all():  # As programs write them, and far quicker.
        codes = cells.reshape(len(lengths), -1)
        down, across = (np.flatnonzero(codes.any(axis)).astype(np.int32) for axis in (1, 0))
        check_cells(len(down) * len(across))
        whole = (len(down), len(across)) == codes.shape
        return codes if whole else codes[np.ix_(down, across)], down, across
    rows = np.repeat(np.arange(len(lengths), dtype=np.int32), lengths)
    starts = np.cumsum(lengths, dtype=np.int32) - lengths
    columns = np.arange(len(cells), dtype=np.int32) - np.repeat(starts, lengths)
    filled = cells > 0
    (down, rows), (across, columns) = _closed_up(rows[filled]), _closed_up(columns[filled])
    check_cells(len(down) * len(across))
    codes = np.zeros((len(down), len(across)), dtype=np.int32)
    codes[rows, columns] = cells[filled]
    return codes, down, across


def check_cells(cells: int) -> None:
    if cells > MAX_CELLS:
        message = f"A table is limited to {MAX_CELLS:,} cells. Use a problem document instead."
        raise BadInput.at("file", message)


def _closed_up(positions: Codes) -> tuple[Codes, Codes]:
    """The positions that occur, and each one's place among those."""
    used = np.zeros(positions.max(initial=0) + 1, dtype=np.bool_)
    used[positions] = True
    return np.flatnonzero(used).astype(np.int32), (np.cumsum(used, dtype=np.int32) - 1)[positions]


def _decimal_mark(texts: Iterable[str], doubt_points: bool) -> str | None:
    telling = re.compile(r"\W*(?:[\d .,]*\d([.,])(?:\d{1,2}|\d{4,})|0([.,])\d+)\W*")
    marks = {m[1] or m[2] for text in texts if len(text) < 40 and (m := telling.fullmatch(text))}
    if len(marks) == 1:
        return marks.pop()
    return "?" if marks or doubt_points else None
