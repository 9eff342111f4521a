"""What the options add to a problem of any format: shares, and tables of items and costs."""

from __future__ import annotations

from typing import Any

from evenhand.formats.document import read_document
from evenhand.formats.document_out import as_object, to_document
from evenhand.formats.faults import Faults
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_share
from evenhand.formats.options import Options
from evenhand.formats.reading import text_of
from evenhand.formats.sheets import extras
from evenhand.formats.sheets.answers import ITEM_DETAILS, Answers
from evenhand.formats.sheets.headings import Table, find_table
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver.problem import Problem


def supplement(problem: Problem, options: Options, faults: Faults) -> Problem:
    """A problem from a file that is no spreadsheet, with the tables and shares in the options."""
    document, tables = to_document(problem), option_tables(options, faults)
    items = [as_object(item) for item in document["items"]]
    document["items"] = items
    if "items" in tables:
        answers, known = Answers(options, faults), Names("item", problem.item_positions)
        extras.read_list_sheet(tables["items"], answers.items, ITEM_DETAILS, answers)
        for entry in answers.items.entries.values():
            with faults.at(entry.cell.place):
                items[problem.item_positions[known.resolve(entry.name)]].update(entry.details)
    apply_options(document, tables.get("costs"), options, faults)
    return read_document(document)


def option_tables(options: Options, faults: Faults) -> dict[str, Table]:
    tables = {}
    for name, file in (("items", options.items), ("costs", options.costs)):
        if file:
            sheets = load_sheets(file, text_of(file, faults, options.encoding), f"{name} file")
            sheet = next((sheet for sheet in sheets if fold(sheet.name) == name), sheets[0])
            tables[name] = find_table(sheet, faults, options.decimal)
    return tables


def apply_options(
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
