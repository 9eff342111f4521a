"""A rota kept in a spreadsheet, read as items, people and the balances that they start with."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from datetime import date
from fractions import Fraction
from statistics import median_high
from typing import NamedTuple

from dateutil import parser

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.mapping.document import NAME_ROLES
from evenhand.formats.mapping.lists import split_people
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.names import fold
from evenhand.formats.options import Tally
from evenhand.formats.sheets.answers import Answers, Named
from evenhand.formats.sheets.cells import Cell
from evenhand.solver.phrases import counted, listed

_MOST_WORDS = 12


class _Turn(NamedTuple):
    when: str
    item: Named
    person: Named


def read_history(table: MappedTable, answers: Answers) -> tuple[Tally, ...]:
    """Each duty that was done fell due to everyone, in proportion to their shares."""
    turns = list((_under_people if table.having("duties") else _under_duties)(table, answers))
    answers.faults.raise_any()
    for item, places in _places(turns).items():
        if (usual := median_high(places.values())) > 1:
            item.details.setdefault("count", usual)
    people = list(answers.people.entries.values())
    done: Counter[Named] = Counter()
    efforts: defaultdict[str, Fraction] = defaultdict(Fraction)
    worked = dict.fromkeys(people, Fraction(0))
    for when, item, person in turns:
        effort = Fraction(item.details.get("effort", 1))
        done[person] += 1
        worked[person] += effort
        efforts[when] += effort
    due = dict.fromkeys(people, Fraction(0))
    for when, effort in efforts.items():
        shares = {p: p.details.get("share", Fraction(1)) for p in people if _was_there(p, when)}
        for person, share in shares.items() if (whole := sum(shares.values())) else ():
            due[person] += effort * share / whole
    for person in people:
        balance = worked[person] - due[person]
        person.details["carried"] = Fraction(person.details.get("carried", 0)) + balance
    tallies = tuple(Tally(p.name, done[p], worked[p], due[p]) for p in people)
    if turns:
        answers.faults.warn(table.frame.headings[0].cell.place, _evenness(tallies, len(efforts)))
        _warn_of_comings_and_goings(turns, answers.faults)
    return tallies


def _under_duties(table: MappedTable, answers: Answers) -> Iterator[_Turn]:
    """Names are in the cells, and each duty in a heading or in a column of its own."""
    items, nobody = table.having("item"), _nobody(table)
    cells = list(_cells(table, table.having("duty") or table.having(*NAME_ROLES)[:1]))
    written = {fold(name) for _, _, cell, _ in cells for name in split_people(cell.text)}
    for row, when, cell, heading in cells:
        duty = table.frame.body.cell(row, items[0]) if items else heading
        with answers.faults.at(cell.place):
            item = answers.items.mention(duty, 2)
            whole = cell.text in answers.people or fold(cell.text) in nobody
            for who in [cell.text] if whole else _people_in(cell.text, written):
                if fold(who) not in nobody:
                    yield _Turn(when, item, answers.people.mention(cell._replace(text=who)))


def _under_people(table: MappedTable, answers: Answers) -> Iterator[_Turn]:
    """Duties are in the cells. "Wash and dry" is one, unless a part of it also stands alone."""
    nobody, cells = _nobody(table), list(_cells(table, table.having("duties")))
    alone = {fold(cell.text) for _, _, cell, _ in cells}
    for _, when, cell, heading in cells:
        with answers.faults.at(cell.place):
            person, parts = answers.people.mention(heading, 2), split_people(cell.text)
            whole = cell.text in answers.items or fold(cell.text) in nobody
            if whole or (len(parts) > 1 and alone.isdisjoint(map(fold, parts))):
                parts = [cell.text]
            for what in parts:
                if fold(what) not in nobody:
                    yield _Turn(when, answers.items.mention(cell._replace(text=what)), person)


def _cells(table: MappedTable, columns: Sequence[int]) -> Iterator[tuple[int, str, Cell, Cell]]:
    """Each with its row and its date before it, and its heading after."""
    body, dates, when = table.frame.body, table.having("date"), ""
    for row in table.rows:
        when = (body.cell(row, dates[0]).text or when) if dates else str(row)
        for column in columns:
            heading = table.frame.headings[column]
            name = table.uses[column].name or heading.cell.text or heading.key
            yield row, when, body.cell(row, column), heading.cell._replace(text=name)


def _nobody(table: MappedTable) -> set[str]:
    return {word for word, use in table.mapping.scale.meanings.items() if isinstance(use, str)}


def _people_in(text: str, written: Collection[str]) -> list[str]:
    return [name for part in split_people(text) for name in _apart(part.split(), written)]


def _apart(words: Sequence[str], written: Collection[str]) -> list[str]:
    """Names on separate lines of a cell have run together. Each also stands alone somewhere."""
    for cut in range(1, len(words)) if len(words) <= _MOST_WORDS else ():
        if fold(first := " ".join(words[:cut])) in written:
            rest = _apart(words[cut:], written)
            if fold(rest[0]) in written:
                return [first, *rest]
    return [" ".join(words)]


def _places(turns: Sequence[_Turn]) -> dict[Named, Counter[str]]:
    """How many people each item had on each date."""
    places: defaultdict[Named, Counter[str]] = defaultdict(Counter)
    for when, item, _ in turns:
        places[item][when] += 1
    return places


def _was_there(person: Named, when: str) -> bool:
    """By the From and Until of a People sheet, on either reading of a date such as 3/4/2027."""
    first, last = person.details.get("from"), person.details.get("until")
    if not (first or last) or not re.search(r"\d{4}|\d+([-/.])\d+\1\d+", when):
        return True
    try:
        orders = (False,) if when[:4].isdigit() else (True, False)
        days = [parser.parse(when, dayfirst=order, ignoretz=True).date() for order in orders]
    except (ValueError, ArithmeticError):
        return True
    return any((first or str(date.min)) <= str(day) <= (last or str(date.max)) for day in days)


def _evenness(tallies: Sequence[Tally], dates: int) -> str:
    most, least = (end(tallies, key=lambda tally: tally.balance) for end in (max, min))
    duties = counted(sum(tally.duties for tally in tallies), "duty", "duties")
    among = listed([tally.name for tally in tallies])
    read = f"This was read as a rota of {duties} on {counted(dates, 'date')}, among {among}."
    if not most.balance:
        return f"{read} It has been exactly even."
    return (
        f"{read} {most.name} has done most, {float(most.balance):.3g} more than their share, and "
        f"{least.name} least, {float(-least.balance):.3g} less. Each starts with that balance."
    )


def _warn_of_comings_and_goings(turns: Sequence[_Turn], faults: Faults) -> None:
    """Whoever joined late would start with a debt for the time before they came."""
    positions = {when: n for n, when in enumerate(dict.fromkeys(turn.when for turn in turns))}
    seen = defaultdict(list)
    for turn in turns:
        seen[turn.person].append(turn.when)
    gap = max(len(positions) / 3, 2 * len(seen) * len(positions) / len(turns))
    for person, dates in seen.items():
        absent = max(positions[dates[0]], len(positions) - 1 - positions[dates[-1]])
        if absent > gap and not {"from", "until"} & person.details.keys():
            faults.warn(
                person.cell.place,
                f"{quoted(person.name)} appears only from {quoted(dates[0])} to "
                f"{quoted(dates[-1])}, but was taken to owe a share of it all. If they joined "
                "late or have left, change their balance, or give From and Until in a People "
                "sheet.",
            )
