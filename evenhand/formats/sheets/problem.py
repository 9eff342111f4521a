"""A problem from a spreadsheet: its rankings in any layout, and whatever sheets go with them."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import Any

from evenhand.formats.document import read_document
from evenhand.formats.document_out import as_object, to_document
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_share
from evenhand.formats.options import File, Layout, Options, Reading
from evenhand.formats.reader import text_of, warn_of_percentages
from evenhand.formats.roster_sheets import SHEETS, RosterSheets
from evenhand.formats.sheets import columns, doubts, extras, responses
from evenhand.formats.sheets.answers import ITEM_DETAILS, PERSON_DETAILS, Answers
from evenhand.formats.sheets.cells import Sheet
from evenhand.formats.sheets.grid import read_grid
from evenhand.formats.sheets.headings import Table, find_table
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Problem

DESCRIPTIONS = {
    Layout.ITEMS_IN_ROWS: "a grid with items in rows and people in columns",
    Layout.PEOPLE_IN_ROWS: "a grid with people in rows and items in columns",
    Layout.LONG: "one row for each person and item",
    Layout.CHOICES: "columns of first, second and later choices",
    Layout.FORM_GRID: "a form's responses, with a column for each item",
    Layout.FORM_RANKING: "a form's responses, with each ranking in one cell",
}

_READERS = {
    Layout.LONG: responses.read_long,
    Layout.CHOICES: responses.read_choices,
    Layout.FORM_GRID: responses.read_form_grid,
    Layout.FORM_RANKING: responses.read_form_ranking,
}
_SIDE_SHEETS = ("people", "items", "costs", "quotas", "settings", "allocation", "read me", *SHEETS)


def read_sheets(file: File, text: str | None, options: Options, faults: Faults) -> Reading:
    sheets = load_sheets(file, text)
    rankings = _rankings_sheet(sheets, options.sheet, faults)
    beside = {fold(sheet.name): sheet for sheet in sheets if sheet is not rankings}
    tables = {
        name: find_table(beside[name], faults, options.decimal)
        for name in ("people", "items", "costs", "quotas")
        if name in beside and len(beside[name].rows) > 1
    } | _option_tables(options, faults)

    answers = Answers(options, faults)
    if "people" in tables:
        extras.read_list_sheet(tables["people"], answers.people, PERSON_DETAILS, answers)
    if "items" in tables:
        extras.read_list_sheet(tables["items"], answers.items, ITEM_DETAILS, answers)
    layout = _read_rankings(find_table(rankings, faults, options.decimal), options.layout, answers)
    for name, roll in (("people", answers.people), ("items", answers.items)):
        listed = {roll.key(row[0].text) for row in tables[name].body} if name in tables else None
        for key, entry in roll.entries.items() if listed else ():
            if key not in (listed or ()):
                faults.warn(entry.cell.place, f"{quoted(entry.name)} is not in the list of {name}.")
    faults.raise_any()

    doubts.warn_of_points(answers)
    document = answers.document()
    if "quotas" in tables:
        document["quotas"] = extras.read_quotas(tables["quotas"])
    if "settings" in beside:
        _apply_settings(document, extras.read_settings(beside["settings"], faults))
    (roster := RosterSheets(faults)).add_to(document, beside)
    _apply_options(document, tables.get("costs"), options, faults)
    try:
        problem = read_document(document, options.kind, "match" if options.case else "ignore")
    except BadInput as error:
        raise BadInput(_at_cell(roster.at_cell(fault), answers) for fault in error.faults) from None
    warn_of_percentages(problem, answers.in_percent, options, faults)
    return Reading(problem, DESCRIPTIONS[layout], tuple(faults.warnings))


def supplement(problem: Problem, options: Options, faults: Faults) -> Problem:
    """A problem from a file that is no spreadsheet, with the tables and shares in the options."""
    document, tables = to_document(problem), _option_tables(options, faults)
    items = [as_object(item) for item in document["items"]]
    document["items"] = items
    if "items" in tables:
        answers, known = Answers(options, faults), Names("item", problem.item_positions)
        extras.read_list_sheet(tables["items"], answers.items, ITEM_DETAILS, answers)
        for entry in answers.items.entries.values():
            with faults.at(entry.cell.place):
                items[problem.item_positions[known.resolve(entry.name)]].update(entry.details)
    _apply_options(document, tables.get("costs"), options, faults)
    return read_document(document)


def _rankings_sheet(sheets: Sequence[Sheet], wanted: str | None, faults: Faults) -> Sheet:
    if wanted:
        with faults.at("sheet"):
            wanted = Names("sheet", (sheet.name or "text" for sheet in sheets)).resolve(wanted)
        faults.raise_any()
        return next(sheet for sheet in sheets if fold(sheet.name or "text") == fold(wanted))
    others = [sheet for sheet in sheets if fold(sheet.name) not in _SIDE_SHEETS] or sheets[:1]
    named = [sheet for sheet in others if fold(sheet.name) in ("rankings", "ranks", "preferences")]
    tabular = [s for s in others if len(s.rows) > 1 and len(s.rows[0]) > 1]
    chosen, *rivals = named or tabular or others[:1]
    if rivals:
        names = ", ".join(quoted(sheet.name) for sheet in (chosen, *rivals))
        raise BadInput.at("file", f"The rankings could be on any of {names}. Pass --sheet.")
    for sheet in others:
        if sheet is not chosen:
            faults.warn(f"sheet {sheet.name}", "This sheet was left out.")
    return chosen


def _option_tables(options: Options, faults: Faults) -> dict[str, Table]:
    tables = {}
    for name, file in (("items", options.items), ("costs", options.costs)):
        if file:
            sheets = load_sheets(file, text_of(file, faults, options.encoding), f"{name} file")
            sheet = next((sheet for sheet in sheets if fold(sheet.name) == name), sheets[0])
            tables[name] = find_table(sheet, faults, options.decimal)
    return tables


def _read_rankings(table: Table, layout: Layout | None, answers: Answers) -> Layout:
    if len(table.header) < 2:
        message = "This is not a table of rankings, a problem document or a PrefLib file."
        raise BadInput.at(table.header[0].place, message)
    layout = layout or columns.detect(table)
    if layout is None or layout not in _READERS:
        return read_grid(table, layout, answers)
    _READERS[layout](table, answers)
    doubts.warn_of_misspellings(answers)
    return layout


def _apply_settings(document: dict[str, Any], settings: dict[str, str]) -> None:
    homes = dict.fromkeys(("sense", "default"), "objective")
    homes |= dict.fromkeys(("start", "timezone", "rrule"), "schedule")
    for name, value in settings.items():
        (document.setdefault(homes[name], {}) if name in homes else document)[name] = value


def _apply_options(
    document: dict[str, Any], costs: Table | None, options: Options, faults: Faults
) -> None:
    everyone = {person["name"]: person for person in document["people"]}
    people = Names("person", everyone)
    for name, share in options.shares.items():
        with faults.at("--share"):
            everyone[people.resolve(name)]["share"] = read_share(share, options.decimal)
    if costs:
        items = Names("item", (item["name"] for item in document["items"]))
        values = extras.read_costs(costs, people, items, faults)
        document.setdefault("objective", {})["values"] = values
    if options.maximise and "objective" in document:
        document["objective"]["sense"] = "max"
    faults.raise_any()


def _at_cell(fault: Fault, answers: Answers) -> Fault:
    """The fault at the cell that names its person or item, where it has one."""
    if not (match := re.match(r"(people|items)\[(\d+)\]", fault.place)):
        return fault
    roll = answers.people if match[1] == "people" else answers.items
    return Fault(list(roll.entries.values())[int(match[2])].cell.place, fault.message)
