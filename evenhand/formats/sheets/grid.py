"""A grid of ranks, with people down the side or along the top."""

from __future__ import annotations

import re
from collections.abc import Callable, Sequence

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.options import Layout
from evenhand.formats.sheets import doubts
from evenhand.formats.sheets.answers import ITEM_DETAILS, PERSON_DETAILS, Answers, Entry, Roll
from evenhand.formats.sheets.cells import Cell, Row
from evenhand.formats.sheets.headings import Table, meaning
from evenhand.solver.errors import BadInput

_MARK = re.compile(r"\d+([.,]\d+)?|x|cannot", re.I)
_IGNORED = ("aside", "serial", "time", "total")
_SAY_WHICH = "Pass --layout people-in-rows or --layout items-in-rows to say which way round it is."


def read_grid(table: Table, layout: Layout | None, answers: Answers) -> Layout:
    table = _with_labels_first(table, answers.faults)
    if not table.meanings[0] and _holds_marks([row[0] for row in table.body]):
        answers.faults.warn(
            table.body[0][0].place, "The numbers in this column were taken as names."
        )
    layout = layout or _orientation(table, answers)
    if layout is Layout.ITEMS_IN_ROWS:
        table = table.transposed()

    listed = set(answers.items.entries)
    columns = _lines(table.transposed().body, answers.items, PERSON_DETAILS, answers)
    rows = _lines(table.body, answers.people, ITEM_DETAILS, answers)
    answers.faults.raise_any()
    for person, row in zip(rows, table.body, strict=True):
        for item, cell in zip(columns, row[1:], strict=True):
            if isinstance(person, Entry) and isinstance(item, Entry):
                try:
                    answers.mark(person, item, cell, table.decimal)
                except Invalid as invalid:
                    answers.faults.add(cell.place, str(invalid))
            elif isinstance(person, Entry) and isinstance(item, str):
                answers.detail(person, item, cell, table.decimal)
            elif isinstance(item, Entry) and isinstance(person, str):
                answers.detail(item, person, cell, table.decimal)
    if "share" in columns:
        doubts.question_shares(table.header[1 + columns.index("share")], answers)
    doubts.warn_of_stray_numbers(answers)
    doubts.warn_of_subheadings(answers, listed)
    return layout


def _lines(
    lines: Sequence[Row], roll: Roll, details: Sequence[str], answers: Answers
) -> list[Entry | str | None]:
    """What each row or column is: a person or item, a detail such as the shares, or nothing."""
    # A name from the People or Items sheet is a name, even if it is "Share" or "Notes".
    known = set(roll.entries)
    ignored = (*_IGNORED, "measure", "share") if roll is answers.people else _IGNORED
    found: list[Entry | str | None] = [None] * len(lines)
    for position, (label, *cells) in enumerate(lines):
        # Taking "Notes" and answering "Email" are chores too, if people have ranked them.
        ranked = meaning(label.text) == "aside" and _holds_marks(cells)
        with answers.faults.at(label.place):
            if (key := roll.key(label.text)) in known:
                known.remove(key)
                found[position] = roll.mention(label)
            elif meaning(label.text) in details:
                found[position] = meaning(label.text)
            elif label.text.endswith("?") or (meaning(label.text) in ignored and not ranked):
                answers.faults.warn(label.place, f"{quoted(label.text)} was left out.")
            elif not label.text and (stray := next((c for c in cells if c.text), None)):
                raise Invalid(f"A name is needed here, for {quoted(stray.text)} in {stray.place}.")
            else:
                found[position] = roll.declare(label)
    return found


def _with_labels_first(table: Table, faults: Faults) -> Table:
    """The table with its column of names on the left, wherever that stood."""
    first_has_names = table.meanings[0] not in _IGNORED and not _holds_marks(
        [r[0] for r in table.body]
    )
    labels = 0 if first_has_names else table.column("person", "item") or 0
    others = [n for n, cell in enumerate(table.header) if n != labels and (cell.text or n > labels)]
    if labels < len(table.header) - 1:
        # The ranks are to the right, so what stands to the left is a lot number or the like.
        for n in [n for n in others if n < labels and not table.meanings[n]]:
            faults.warn(table.header[n].place, f"{quoted(table.header[n].text)} was left out.")
            others.remove(n)
    header, *body = ([row[n] for n in (labels, *others)] for row in (table.header, *table.body))
    return Table(header, body, table.decimal)


def _holds_marks(cells: Sequence[Cell]) -> bool:
    texts = [cell.text for cell in cells if cell.text]
    return bool(texts) and all(map(_MARK.fullmatch, texts))


def _orientation(table: Table, answers: Answers) -> Layout:
    """Which way round the grid is, by its labels and by which lines look like rankings."""
    corner = table.header[0]
    top, side = table.header[1:], [row[0] for row in table.body]
    for roll, along_top, down_side in (
        (answers.people, Layout.ITEMS_IN_ROWS, Layout.PEOPLE_IN_ROWS),
        (answers.items, Layout.PEOPLE_IN_ROWS, Layout.ITEMS_IN_ROWS),
    ):
        above, beside = (sum(roll.key(c.text) in roll.entries for c in cs) for cs in (top, side))
        if above != beside:
            return along_top if above > beside else down_side

    labelled = {"item": Layout.ITEMS_IN_ROWS, "person": Layout.PEOPLE_IN_ROWS}.get(
        meaning(corner.text) or ""
    )
    # "Name" may head a column of items too, so it gives way to whatever says otherwise.
    only_named = corner.text.casefold() == "name"
    shares_down_side, shares_on_top = (
        "share" in map(meaning, (c.text for c in cs)) for cs in (side, top)
    )
    if shares_down_side != shares_on_top:
        by_shares = Layout.ITEMS_IN_ROWS if shares_down_side else Layout.PEOPLE_IN_ROWS
        if labelled in (None, by_shares) or only_named:
            return by_shares
        raise BadInput.at(
            corner.place, f"This cell and the shares or weights disagree. {_SAY_WHICH}"
        )
    shape = None if answers.scores else _shape(table, _is_ranking)
    if labelled and not (shape is Layout.ITEMS_IN_ROWS and only_named):
        return labelled
    if not (labelled or answers.scores) and (shape := shape or _shape(table, doubts.run_from_one)):
        rows = "items" if shape is Layout.ITEMS_IN_ROWS else "people"
        message = f"By the ranks, the rows were taken to be {rows}. If not, pass --layout."
        answers.faults.warn(corner.place, message)
        return shape
    raise BadInput.at(
        corner.place,
        f"It is not clear what the rows are. Write Person or Item in this cell. {_SAY_WHICH}",
    )


def _shape(table: Table, fits: Callable[[list[int]], bool]) -> Layout | None:
    """The way round in which every person's line fits, if there is just one."""

    def ranks(cells: Row) -> list[int]:
        return sorted(int(c.text) for c in cells if c.text.isdecimal() and len(c.text) < 10)

    rows, columns = (
        all(fits(ranks(row[1:])) for row in way.body) for way in (table, table.transposed())
    )
    if rows == columns:
        return None
    return Layout.PEOPLE_IN_ROWS if rows else Layout.ITEMS_IN_ROWS


def _is_ranking(ranks: list[int]) -> bool:
    return all(1 <= rank <= place for place, rank in enumerate(ranks, start=1))
