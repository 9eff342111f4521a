"""The table in a block: its headings, which may be none or several rows, and its body."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evenhand.formats.faults import Faults
from evenhand.formats.names import fold
from evenhand.formats.sheets import headings
from evenhand.formats.sheets.cells import Cell, Sheet, letters
from evenhand.formats.tables.blocks import Block, key_in
from evenhand.formats.tables.timetable import with_dates_down, with_whole_dates
from evenhand.formats.vocabulary.contents import Content, content_of, names_a_time
from evenhand.formats.vocabulary.dates import DateOrder, Dates
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.words import meaning
from evenhand.solver.errors import BadInput, Fault

_SAYS_NOTHING = ("response", "open-ended response")
_NAMES = ("person", "first name", "surname", "item")


class Heading(NamedTuple):
    cell: Cell
    """With the whole heading as its text."""
    key: str
    """How a mapping names the column."""
    question: str
    """What a row above, or the words before a bracket, say of several columns."""
    label: str


@dataclass(frozen=True)
class Frame:
    heading_rows: tuple[int, ...]
    """As the file numbers them."""
    headings: Sequence[Heading]
    body: Sheet
    remarks: str
    """The sheet's name, and whatever is written above and below the table."""
    top_rows: tuple[int, ...]
    """The numbers of the sheet's first rows that hold anything."""
    doubtful: bool
    """Whether the row of headings could as well be someone's answers."""
    notes: Sequence[Fault] = ()
    """What was assumed in finding it."""
    tables: Sequence[Cell] = ()
    """The first cell of each table on the sheet, if it is not known which is meant."""
    dates: Sequence[Dates] = ()
    """How the dates were read, where they ran across."""

    @cached_property
    def key(self) -> dict[str, str]:
        """What is written around the table about each mark, by the folded mark."""
        return key_in(self.remarks)

    def row_key(self, row: int) -> str:
        return f"row {self.body.down[row] + 1}"


def find_frame(block: Block, given: Sequence[int] | None, *, turned: bool = False) -> Frame:
    """`given` are the numbers of the rows of headings, after the sheet is `turned`."""
    faults = Faults()
    sheet = headings.without_comments(block.sheet.transposed() if turned else block.sheet)
    if given is None:
        rows, first = _heading_rows(sheet)
    else:
        numbers = (sheet.down + 1).tolist()
        if missing := [number for number in given if number not in numbers]:
            raise BadInput.at("mapping.headings", f"There is nothing in row {missing[0]}.")
        rows = [numbers.index(number) for number in given]
        first = rows[-1] + 1 if rows else int((sheet.codes > 0).sum(axis=1).clip(0, 2).argmax())
    headings.warn_of_titles(sheet, rows[0] if rows else first, faults)
    body = headings.body_rows(sheet, first, faults, headed=bool(rows))
    outside = [*range(rows[0] if rows else first), *range(body[-1] + 1, sheet.height)]
    remarks = [cell.text for row in outside[:20] for cell in headings.filled(sheet.row(row))]
    remarks += [f"{mark} = {words}" for mark, words in block.key.items()]
    table = headings.without_empty_columns(sheet, [*rows, *body])
    table = with_whole_dates(table) if len(rows) == 1 else table
    top = {
        *(sheet.down[: min(8, sheet.height - 1)] + 1).tolist(),
        *(c.row + 1 for c in block.tables),
    }
    return Frame(
        heading_rows=tuple(int(sheet.down[row]) + 1 for row in rows),
        headings=_headings(table, len(rows)),
        body=table.part(range(len(rows), table.height)).unmerged(),
        remarks="; ".join([sheet.name, *remarks]),
        top_rows=tuple(sorted(top)),
        doubtful=given is None and len(rows) == 1 and _may_be_answers(sheet, rows[0]),
        notes=(*block.notes, *faults.warnings),
        tables=block.tables,
    )


def find_timetable(blocks: Sequence[Block], today: date, order: DateOrder | None) -> Frame | None:
    """The table with a row for each date, if the dates run across in every block."""
    frames = [frame for block in blocks if (frame := _timetable(block, today, order))]
    return joined(frames) if len(frames) == len(blocks) else None


def joined(frames: Sequence[Frame]) -> Frame:
    """The tables of several sheets, one under another. Their first columns go together."""
    first = frames[0]
    if len(frames) == 1:
        return first
    keyed = [["", *(fold(heading.key) for heading in frame.headings[1:])] for frame in frames]
    columns: dict[str, Cell] = {}
    for frame, keys in zip(frames, keyed, strict=True):
        for key, heading in zip(keys, frame.headings, strict=True):
            columns.setdefault(key, heading.cell)
    rows = [
        [cells.get(key, row[0]._replace(text="")) for key in columns]
        for frame, keys in zip(frames, keyed, strict=True)
        for row in frame.body.rows
        for cells in [dict(zip(keys, row, strict=True))]
    ]
    sheet = first.body.rebuilt([list(columns.values()), *rows], first.body.turned)
    return replace(
        first,
        headings=_headings(sheet, 1),
        body=sheet.part(range(1, sheet.height)),
        notes=[note for frame in frames for note in frame.notes],
    )


def _timetable(block: Block, today: date, order: DateOrder | None) -> Frame | None:
    if not (found := with_dates_down(headings.without_comments(block.sheet), today, order)):
        return None
    sheet = found.sheet
    key = (f"{mark} = {words}" for mark, words in block.key.items())
    return Frame(
        heading_rows=(int(sheet.down[0]) + 1,),
        headings=_headings(sheet, 1),
        body=sheet.part(range(1, sheet.height)),
        remarks="; ".join([found.title, *key]),
        top_rows=(int(sheet.down[0]) + 1,),
        doubtful=False,
        notes=(*block.notes, *found.notes),
        tables=block.tables,
        dates=found.dates,
    )


def _heading_rows(sheet: Sheet) -> tuple[list[int], int]:
    """The positions of the rows of headings, and of the first row of the table."""
    start = headings.header_position(sheet)
    if sheet.width == 1:
        named = [n for n in range(min(sheet.height, 3)) if meaning(sheet.cell(n, 0).text) in _NAMES]
        return (named[:1], named[0] + 1) if named else ([], 0)
    if _reads_as_answers(sheet, start) and not _counts_up(sheet, start):
        while start and _reads_as_answers(sheet, start - 1):
            start -= 1
        if not start or len(headings.filled(sheet.row(start - 1))) < 2:
            return [], start
        start -= 1
    top = bottom = start
    while bottom < min(start + 2, sheet.height - 2) and _is_subheading(sheet, bottom + 1):
        bottom += 1
    while top > max(start - 2, 0) and _spans(sheet, top - 1, start):
        top -= 1
    return list(range(top, bottom + 1)), bottom + 1


def _likeness(sheet: Sheet, row: int) -> tuple[int, list[Content]]:
    """How many of a row's cells are like those below, and what stands below each that is not."""
    own = sheet.codes[row, :60]
    below = sheet.codes[row + 1 : row + 30, :60]
    below = below[(below != own).any(axis=1)]
    recurring = {fold(text) for text in sheet.texts(below.ravel())}
    like, unlike = 0, []
    for code, codes in zip(own.tolist(), below.T.tolist(), strict=True):
        contents = Counter(content_of(sheet.values[c]) for c in codes)
        del contents[Content.BLANK]
        if not code:
            continue
        text, content = sheet.values[code].text, content_of(sheet.values[code])
        usual = contents.most_common(1)[0][0] if contents else content
        if fold(text) in recurring or opinion(text) == "indifferent":
            like += 1
        elif content is usual:
            like += content in (Content.TIME, Content.ADDRESS)
        elif content is not Content.BLANK:
            unlike.append(usual)
    return like, unlike


def _cells_like_answers(sheet: Sheet, row: int) -> int:
    """How many of a row's cells are like those below, if none marks it as headings."""
    texts = sheet.texts(sheet.codes[row, :60])
    if not texts[0] or any(meaning(text) in (*_NAMES, "time") for text in texts):
        return 0
    like, unlike = _likeness(sheet, row)
    return 0 if unlike else like


def _reads_as_answers(sheet: Sheet, row: int) -> bool:
    return _cells_like_answers(sheet, row) * 3 >= max(1, (sheet.codes[row, :60] > 0).sum())


def _may_be_answers(sheet: Sheet, row: int) -> bool:
    """Also where one of its words was chosen in another column, as a heading seldom is."""
    own, below = sheet.codes[row, 1:60], sheet.codes[row + 1 : row + 30, 1:60]
    words = [code for code in own if content_of(sheet.values[code]) is Content.TEXT]
    chosen = np.isin(below[below != own], words).any()
    return _reads_as_answers(sheet, row) or bool(chosen and _cells_like_answers(sheet, row))


def _counts_up(sheet: Sheet, row: int) -> bool:
    """Items may be headed 1, 2, 3, and so may be the first person's ranks."""
    return sheet.texts(sheet.codes[row, 1:]) == [str(n) for n in range(1, sheet.width)]


def _is_subheading(sheet: Sheet, row: int) -> bool:
    above, texts = (sheet.texts(sheet.codes[n]) for n in (row - 1, row))
    if '{"ImportId"' in texts[0] or '{"ImportId"' in sheet.cell(row + 1, 0).text:
        return True
    like, unlike = _likeness(sheet, row)
    if texts[0]:
        return {Content.TIME, Content.NUMBER} <= set(unlike) and len(unlike) > max(2, like * 4)
    if not sheet.codes[row + 1 : row + 4, 0].all():
        return False
    worded = [content_of(sheet.values[code]) is Content.TEXT for code in sheet.codes[row]]
    fills_gaps = any(word and not over for word, over in zip(worded, above, strict=True))
    return fills_gaps or (len(unlike) > 1 and not like)


def _spans(sheet: Sheet, row: int, header: int) -> bool:
    """Whether a row above the header says something that the header alone does not."""
    upper, lower = (sheet.texts(sheet.codes[n]) for n in (row, header))
    in_gaps = [over for over, under in zip(upper, lower, strict=True) if over and not under]
    if sum(map(bool, upper)) > 1 and (len(in_gaps) > 1 or any(map(meaning, in_gaps))):
        return True
    labels = [text for text in lower[1:] if text]
    return not upper[0] and (len(set(labels)) < len(labels) or all(map(names_a_time, labels)))


def _headings(table: Sheet, height: int) -> list[Heading]:
    lines = [table.texts(table.codes[row]) for row in range(height)]
    lines = [line for line in lines if '{"ImportId"' not in line[0]]
    if len(lines) > 1 and all(lines[0]) and all(lines[-1]) and len(set(lines[0])) == table.width:
        lines = lines[1:]  # A row of codes such as Q2_1.
    # A merged cell is read as its first column, so its text runs on to the right.
    for upper, lower in reversed(list(pairwise(lines))):
        for n in range(1, table.width):
            upper[n] = upper[n] or (upper[n - 1] if lower[n] and lower[n - 1] else "")
    stacks = [
        [line[n] for line in lines if line[n] and fold(line[n]) not in _SAYS_NOTHING]
        for n in range(table.width)
    ]
    uses = Counter(fold(" ".join(stack)) for stack in stacks)
    found = []
    for n, stack in enumerate(stacks):
        cell = table.cell(max(height - 1, 0), n)._replace(text=(text := " ".join(stack)))
        question, label = " ".join(stack[:-1]), "".join(stack[-1:])
        if bracket := re.fullmatch(r"([^\[]*)\[(.+)\]", text):
            question, label = bracket[1].strip() or "[]", bracket[2].strip()
        key = text if text and uses[fold(text)] == 1 else position_key(table, n)
        found.append(Heading(cell, key, question, label))
    return found


def position_key(table: Sheet, column: int) -> str:
    position = int(table.across[column])
    return f"row {position + 1}" if table.turned else f"column {letters(position)}"
