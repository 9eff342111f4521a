"""Rows of an inventory that share a name: copies of one item, or different things."""

from __future__ import annotations

from collections import defaultdict

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.numbers import read_whole
from evenhand.formats.sheets.answers import LISTED_ITEM_DETAILS, Answers, Named
from evenhand.formats.sheets.cells import Cell

_LONGEST_MARK = 40
"""Of the words that tell two items of one name apart, which may come from a long note."""


def like_things(table: MappedTable, cells: dict[int, Cell], answers: Answers) -> dict[int, str]:
    """For rows that share a name: that name if they are alike, and else one that tells which."""
    body, rows, names = table.frame.body, defaultdict(list), dict[int, str]()
    details = table.having(*(set(LISTED_ITEM_DETAILS) - {"count", "note"}))
    for row, cell in cells.items():
        if cell.text and not cell.merged:
            rows[answers.items.key(cell.text)].append(row)
    for own in [own for own in rows.values() if own[1:]]:
        name = cells[own[0]].text
        if len({tuple(body.codes[row, details]) for row in own}) == 1:
            names |= dict.fromkeys(own, name)
            continue
        lines = (
            body.texts(body.codes[own, n]) for n in table.having("ignore", "note", "categories")
        )
        telling = (line for line in lines if all(line) and len(set(line)) == len(own))
        marks = min(telling, key=lambda line: (line[0][0].isdigit(), len(line[0])), default=None)
        for row, mark in zip(own, marks or map(table.frame.row_key, own), strict=True):
            names[row] = f"{name} ({mark[:_LONGEST_MARK]})"
        told = f"{quoted(name)} stands for different things, so each has a name such as"
        answers.faults.warn(cells[own[1]].place, f"{told} {quoted(names[own[1]])}.")
    return names


def count_repeats(table: MappedTable, items: dict[int, Named], answers: Answers) -> None:
    """Rows of like things add up to the copies of one item."""
    body, column = table.frame.body, table.having("item")[0]
    rows: defaultdict[Named, list[int]] = defaultdict(list)
    for row, item in items.items():
        rows[item] += [] if body.cell(row, column).merged else [row]
    for item, own in rows.items():
        cells = [body.cell(row, n) for n in table.having("count")[:1] for row in own]
        if not own[1:]:
            for cell in cells:
                answers.detail(item, "count", cell, body.decimal)
            continue
        with answers.faults.at(item.cell.place):
            copies = sum(read_whole(cell.text or 1, 0, body.decimal) for cell in cells)
            item.details["count"] = copies if cells else len(own)
            told = f"{quoted(item.name)} is listed {len(own)} times, and was taken as one item"
            answers.faults.warn(item.cell.place, f"{told} with {item.details['count']} copies.")
