"""The grid of costs. A cell is named for the rows of its person and item: `cost-2-5`."""

from __future__ import annotations

import re
from collections.abc import Mapping
from typing import Any

from evenhand.formats.names import tidy
from evenhand.solver.errors import Fault
from evenhand.solver.problem import Problem
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.forms import ungrouped

MAX_CELLS = 1_500
"""A larger grid is edited in the workbook, and the form leaves it as it is."""


def fits(form: Row) -> bool:
    return 0 < len(form.rows("people")) * len(form.rows("items")) <= MAX_CELLS


def fill(form: Row, problem: Problem) -> None:
    if objective := problem.objective:
        form.put("objective.sense", objective.sense)
        form.put("objective.default", objective.default)
        for p, person in enumerate(problem.people if fits(form) else ()):
            for item, cost in objective.values.get(person.name, {}).items():
                form.put(f"cost-{p}-{problem.item_positions[item]}", cost)


def read(
    form: Row, stored: Mapping[str, Any], people: Mapping[str, str], items: Mapping[str, str]
) -> dict[str, Any] | None:
    """The stored objective under the new names of `people` and `items`, and the cells over it."""
    values = {
        people[person]: {items[item]: cost for item, cost in row.items() if item in items}
        for person, row in stored.get("values", {}).items()
        if person in people
    }
    for name, (person, item) in _cells(form).items():
        values.setdefault(person, {}).pop(item, None)
        if form.text(name):
            values[person][item] = ungrouped(form.text(name))
    values = {person: row for person, row in values.items() if row}
    default = ungrouped(form.text("objective.default")) or None
    if not values and default is None:
        return None
    sense = form.text("objective.sense") or stored.get("sense")
    return {"sense": sense, "default": default, "values": values}


def at_cell(form: Row, fault: Fault) -> Fault:
    cells = {f'objective.values["{p}"]["{i}"]': name for name, (p, i) in _cells(form).items()}
    who = fault.place.removeprefix("objective.values[").split("]")[0]
    return Fault(cells.get(fault.place, "objective.default"), f"{who}: {fault.message}")


def _cells(form: Row) -> dict[str, tuple[str, str]]:
    people, items, found = form.kept("people"), form.kept("items"), {}
    for name in form.cells:
        cell = re.fullmatch(r"cost-(\d{1,5})-(\d{1,5})", name)
        if cell and (person := people.get(int(cell[1]))) and (item := items.get(int(cell[2]))):
            found[name] = tidy(person.text("name")), tidy(item.text("name"))
    return found
