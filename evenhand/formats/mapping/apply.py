"""The one reader of tables: it does what the mapping says, and guesses nothing."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from evenhand.formats.faults import Invalid, quoted
from evenhand.formats.inventory import count_repeats
from evenhand.formats.lists import split_names
from evenhand.formats.mapping import rows
from evenhand.formats.mapping.document import LIST_ROLES, Direction, mapping_flag
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.sheets.answers import (
    AVOIDED,
    BARRED,
    INDIFFERENT,
    ITEM_DETAILS,
    LISTED_ITEM_DETAILS,
    PERSON_DETAILS,
    SILENT,
    Answers,
    Named,
    Roll,
)
from evenhand.formats.sheets.cells import Cell, Codes, Sheet, Value
from evenhand.formats.vocabulary.contents import number_in

_LEVELS = {"cannot": BARRED, "indifferent": INDIFFERENT, "unranked": SILENT, "away": BARRED}


class _Levels(NamedTuple):
    """Where the scale puts the answers."""

    marked: Codes
    """For each row and each column of answers."""
    blank: int


def apply_mapping(table: MappedTable, answers: Answers) -> None:
    """Add the table's people, items and rankings to `answers`."""
    if table.having("item") and table.has_people:
        _read_entries(table, answers)
    elif table.having("item"):
        items = rows.items(table, answers)
        people = _read_headings(table, answers.people, answers)
        items_down = _positions(list(items.values()))
        marked = np.ascontiguousarray(_levels(table, list(items), answers).marked.T)
        for person, levels in zip(people, marked, strict=True):
            person.marks.append((items_down, levels))
        _read_details(table, items, [d for d in LISTED_ITEM_DETAILS if d != "count"], answers)
        count_repeats(table, items, answers)
    else:
        items_across = _positions(_read_headings(table, answers.items, answers))
        responses = rows.responses(table, answers)
        marked = _levels(table, list(responses), answers).marked
        for person, levels in zip(responses.values(), marked, strict=True):
            person.marks.append((items_across, levels))
        _read_choices(table, responses, answers)
        _read_lists(table, responses, answers)
        _read_details(table, responses, [d for d in PERSON_DETAILS if d != "cannot"], answers)


def _read_headings(table: MappedTable, roll: Roll, answers: Answers) -> list[Named]:
    """The item or person of each column of answers, with what rows such as Share say of them."""
    body, named = table.frame.body, {}
    listed = set(roll.entries)
    for column in table.having("answers"):
        with answers.faults.at((heading := table.heading(column)).place):
            named[column] = roll.take(heading, listed)
    answers.faults.raise_any()
    details = PERSON_DETAILS if roll is answers.people else ITEM_DETAILS
    for row, role in table.row_roles.items():
        for column, entry in named.items() if role in details else ():
            answers.detail(entry, role or "", body.cell(row, column), body.decimal)
    return list(named.values())


def _levels(table: MappedTable, lines: list[int], answers: Answers) -> _Levels:
    block, scale = table.frame.body.part(lines, table.having("answers")), table.mapping.scale
    listed, numbers, words = scale.meanings, {}, {0: scale.meanings.get("", "unranked")}
    for code, cell, _ in block.distinct():
        with answers.faults.at(cell.place):
            cell.require_value()
            if (found := listed.get(fold(cell.text))) is not None:
                words[code] = found
            elif (number := number_in(Value(cell.text, cell.type), block.decimal)) is not None:
                numbers[code] = number
            else:
                raise Invalid(f"{quoted(cell.text)} is neither a number nor on the scale.")
    ordered = sorted(set(numbers.values()), reverse=scale.numbers is Direction.HIGHEST_FIRST)
    places = {number: place for place, number in enumerate(ordered)}
    levels = np.full(len(block.values), SILENT, dtype=np.int32)
    levels[list(numbers)] = [places[number] for number in numbers.values()]
    levels[list(words)] = [
        _LEVELS[found] if isinstance(found, str) else len(places) + found
        for found in words.values()
    ]
    return _Levels(levels[block.codes], int(levels[0]))


def _read_entries(table: MappedTable, answers: Answers) -> None:
    """A row for each person and item. With no column of answers, each says that it is wanted."""
    body, lines, item_at = table.frame.body, table.rows, table.having("item")[0]
    people, groups = rows.grouped(table, answers)
    block = body.part(lines, [item_at])
    if table.mapping.scale.order and block.where(str.isdecimal, block.codes).all():
        for _, cell, _ in sorted(block.distinct(), key=lambda d: (len(d[1].text), d[1].text)):
            _mention(cell, answers, 0)
    items = _mention_all(block, answers, {})[:, 0]
    marked, unsaid = _levels(table, lines, answers) if table.having("answers") else (None, SILENT)
    for person, group in zip(people, groups, strict=True):
        own = items[group]
        levels = np.zeros_like(own) if marked is None else marked[group, 0]
        if fault := _first_fault(own, levels):
            cell = block.cell(int(group[fault[0]]), 0)
            answers.faults.add(cell.place, fault[1].format(quoted(person.name), quoted(cell.text)))
        person.marks.append((own, levels))
        person.unsaid = unsaid
        if table.having(*PERSON_DETAILS):
            _read_details(table, {lines[n]: person for n in group}, PERSON_DETAILS, answers)


def _first_fault(items: Codes, levels: Codes) -> tuple[int, str] | None:
    seen: dict[int, int] = {}
    for n, (item, level) in enumerate(zip(items.tolist(), levels.tolist(), strict=True)):
        if item == SILENT and level != SILENT:
            return n, "An item is needed here, for the answer of {}."
        if level not in (SILENT, BARRED) and seen.setdefault(item, level) != level:
            return n, "{} ranks {} twice."
    return None


def _read_choices(table: MappedTable, people: dict[int, Named], answers: Answers) -> None:
    uses = table.uses
    columns = sorted(table.having("choice"), key=lambda column: uses[column].place)
    block = table.frame.body.part(list(people), columns)
    meanings = table.mapping.scale.meanings
    places = np.array([uses[column].place for column in columns], dtype=np.int32)
    easy = block.where(lambda text: meanings.get(fold(text)) == "indifferent", block.codes)
    chosen = _mention_all(block, answers, meanings)
    for person, items, indifferent in zip(people.values(), chosen, easy, strict=True):
        person.marks.append((items, np.where(items == SILENT, SILENT, places)))
        person.indifferent |= bool(indifferent.any())


def _read_lists(table: MappedTable, people: dict[int, Named], answers: Answers) -> None:
    body, uses, meanings = table.frame.body, table.uses, table.mapping.scale.meanings
    columns, closed = table.having(*LIST_ROLES), bool(table.having("answers"))
    for row, person in people.items():
        for column in columns:
            cell, (role, place, prefix) = body.cell(row, column), uses[column]
            if said := meanings.get(fold(cell.text)) in _LEVELS:
                wanted = role in ("ranking", "ticks")
                person.indifferent |= wanted and meanings[fold(cell.text)] == "indifferent"
            if said or not cell.text:
                continue
            names = [cell.text] if cell.text in answers.items else split_names(cell.text)
            names = [f"{prefix} {name}".lstrip() for name in names]
            for name in [name for name in names if closed and name not in answers.items]:
                flag = mapping_flag(scale={"unranked": [cell.text]})
                advice = f"If this column holds remarks, leave it out. Pass {flag} for this one."
                answers.faults.add(cell.place, f"Unknown item {quoted(name)}. {advice}")
            items = np.array([_mention(cell._replace(text=n), answers) for n in names], np.int32)
            level = {"avoid": AVOIDED, "cannot": BARRED}.get(role or "", place)
            steps = np.arange(len(items), dtype=np.int32) * (role == "ranking")
            person.marks.append((items, level + steps))


def _read_details(
    table: MappedTable, named: dict[int, Named], details: Sequence[str], answers: Answers
) -> None:
    body, uses = table.frame.body, table.uses
    for column in table.having(*details):
        for row, entry in named.items():
            answers.detail(entry, uses[column].role or "", body.cell(row, column), body.decimal)


def _mention_all(block: Sheet, answers: Answers, meanings: Mapping[str, int | str]) -> Codes:
    """The position of the item that each cell names."""
    positions = np.full(len(block.values), SILENT, dtype=np.int32)
    for code, cell, times in block.distinct():
        if meanings.get(fold(cell.text)) not in _LEVELS:
            positions[code] = _mention(cell, answers, times)
    return positions[block.codes]


def _mention(cell: Cell, answers: Answers, times: int = 1) -> int:
    try:
        return answers.items.mention(cell, times).position
    except Invalid as invalid:
        answers.faults.add(cell.place, str(invalid))
        return SILENT


def _positions(named: list[Named]) -> Codes:
    return np.array([entry.position for entry in named], dtype=np.int32)
