"""What the options add to a problem of any format: shares, and tables of items and costs."""

from __future__ import annotations

from typing import Any

from evenhand.formats.document import read_document
from evenhand.formats.document_out import as_object, to_document
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.names import Names, fold
from evenhand.formats.numbers import read_number, read_share
from evenhand.formats.options import Options
from evenhand.formats.reading import text_of
from evenhand.formats.sheets import extras
from evenhand.formats.sheets.answers import LISTED_ITEM_DETAILS, Answers
from evenhand.formats.sheets.headings import Table, find_table
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver.phrases import listed
from evenhand.solver.problem import Problem


def supplement(problem: Problem, options: Options, faults: Faults) -> Problem:
    """A problem from a file that is no spreadsheet, with the tables and shares in the options."""
    document, tables = to_document(problem), option_tables(options, faults)
    items = [as_object(item) for item in document["items"]]
    document["items"] = items
    if "items" in tables:
        answers, known = Answers(options, faults), Names("item", problem.item_positions)
        extras.read_list_sheet(tables["items"], answers.items, LISTED_ITEM_DETAILS, answers)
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
    if options.each:
        document["each"] = options.each
    for item in document["items"]:
        if options.copies:
            item.setdefault("count", options.copies)
        if options.distinct:
            item["distinct"] = True
    _settle_negative_values(document, options, faults)
    faults.raise_any()


def _settle_negative_values(document: dict[str, Any], options: Options, faults: Faults) -> None:
    """In a list of an estate's things, a loan is often a line with a minus."""
    items = document["items"]
    owed = [item for item in items if read_number(item.get("value", 0)) < 0]
    if options.negative == "debts":
        document["items"] = [item for item in items if item not in owed]
        for item in owed:
            amount = -read_number(item["value"]) * item.get("count", 1)
            document.setdefault("debts", []).append({"name": item["name"], "amount": amount})
        names = {item["name"] for item in owed}
        for person in document["people"] if owed else ():
            tiers = ([t] if isinstance(t, str) else t for t in person.get("ranking", ()))
            left = ([name for name in tier if name not in names] for tier in tiers)
            person["ranking"] = [tier if tier[1:] else tier[0] for tier in left if tier]
            person["cannot"] = [name for name in person.get("cannot", ()) if name not in names]
    elif owed and not options.negative:
        faults.warn(
            "negative",
            f"{listed([quoted(item['name']) for item in owed])} is worth less than nothing, and "
            "was kept as an item that someone takes on and is paid for taking. Pass --negative "
            "debts to make it one of the `debts` that the estate pays.",
        )
