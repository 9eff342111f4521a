"""A problem from a spreadsheet: its main table, and whatever sheets go with it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from evenhand.formats.document import read_document
from evenhand.formats.faults import Faults, quoted
from evenhand.formats.mapping import doubts
from evenhand.formats.mapping.apply import apply_mapping
from evenhand.formats.mapping.document import (
    ROTA_ROLES,
    TableMapping,
    mapping_flag,
    read_table_mapping,
    write_table_mapping,
)
from evenhand.formats.mapping.history import read_history
from evenhand.formats.mapping.proposal.draft import named
from evenhand.formats.mapping.proposal.propose import propose
from evenhand.formats.names import Names, fold
from evenhand.formats.options import File, Options, Reading, Recall, Tally
from evenhand.formats.reading import kind_of, warn_of_percentages
from evenhand.formats.roster.workbook import SHEETS, RosterSheets
from evenhand.formats.sheets import extras
from evenhand.formats.sheets.answers import LISTED_ITEM_DETAILS, PERSON_DETAILS, Answers
from evenhand.formats.sheets.cells import Cell, Sheet
from evenhand.formats.sheets.frame import find_frame
from evenhand.formats.sheets.headings import find_table
from evenhand.formats.sheets.supplements import apply_options, option_tables
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Kind

_TABLES = ("people", "items", "costs", "quotas", "debts")
_SIDE_SHEETS = (*_TABLES, "settings", "allocation", "read me", *SHEETS)


class Spreadsheet:
    """A file whose `table` has a proposed mapping. It can be read once."""

    def __init__(
        self, file: File, text: str | None, options: Options, faults: Faults, recall: Recall | None
    ) -> None:
        sheets = load_sheets(file, text)
        main = _rankings_sheet(sheets, options.sheet, faults)
        self._options, self.faults, self._answers = options, faults, Answers(options, faults)
        self._beside = {fold(sheet.name): sheet for sheet in sheets if sheet is not main}
        self._tables = {
            name: find_table(self._beside[name], faults, options.decimal)
            for name in _TABLES
            if name in self._beside and self._beside[name].height > 1
        } | option_tables(options, faults)
        for name, details in (("people", PERSON_DETAILS), ("items", LISTED_ITEM_DETAILS)):
            if table := self._tables.get(name):
                extras.read_list_sheet(table, getattr(self._answers, name), details, self._answers)

        self.fingerprint = _fingerprint(main) if recall else None
        told = options.mapping is not None or options.layout or options.scores
        recalled = recall(self.fingerprint) if recall and self.fingerprint and not told else None
        if recalled:
            advice = f"Pass {mapping_flag(columns={})} to start afresh."
            faults.warn("mapping", f"It was read like the last file with these headings. {advice}")
        stated = recalled or options.mapping
        self.given = TableMapping() if stated is None else read_table_mapping(stated)
        self.table = propose(main, self.given, options, self._answers)

    @property
    def memorable(self) -> dict[str, object] | None:
        """What was given that would hold for another file with the same headings."""
        rows = {key: role for key, role in self.given.rows.items() if not key.startswith("row ")}
        kept = replace(self.given, rows=rows, people=(), items=())
        if self._options.layout:
            kept = replace(kept, columns=self.table.mapping.columns)
        return None if kept == TableMapping() else write_table_mapping(kept)

    def read(self) -> Reading:
        """Raises `BadInput`, with the table's questions if it has any."""
        answers, options, faults = self._answers, self._options, self.faults
        if self.table.questions:
            raise BadInput([*faults.errors, *self.table.questions])
        history = self._read_table()
        document = answers.document()
        if "quotas" in self._tables:
            document["quotas"] = extras.read_quotas(self._tables["quotas"])
        if "debts" in self._tables:
            document["debts"] = extras.read_debts(self._tables["debts"], faults)
        if "settings" in self._beside:
            _apply_settings(document, extras.read_settings(self._beside["settings"], faults))
        if history:
            document.setdefault("kind", Kind.CHORES)
        (roster := RosterSheets(faults)).add_to(document, self._beside)
        apply_options(document, self._tables.get("costs"), options, faults)
        kind = kind_of(document, options, faults)
        try:
            problem = read_document(document, kind, "match" if options.case else "ignore")
        except BadInput as error:
            raise BadInput(_at_cell(roster.at_cell(f), answers) for f in error.faults) from None
        warn_of_percentages(problem, answers.in_percent, options, faults)
        addresses = {p.name: p.address for p in answers.people.entries.values() if p.address}
        return Reading(problem, self.table.read_as, tuple(faults.warnings), addresses, history)

    def _read_table(self) -> tuple[Tally, ...]:
        answers, table, history = self._answers, self.table, tuple[Tally, ...]()
        listed = {name: set(getattr(answers, name).entries) for name in ("people", "items")}
        if table.having(*ROTA_ROLES):
            self._add_given_names()
            history = read_history(table, answers)
        else:
            apply_mapping(table, answers)
            self._add_given_names()
        self.faults.raise_any()
        doubts.check(table, answers, listed["people"], listed["items"])
        self._stand_in()
        return history

    def _add_given_names(self) -> None:
        first = self.table.frame.headings[0].cell
        for roll, names in (
            (self._answers.people, self.given.people),
            (self._answers.items, self.given.items),
        ):
            for name in names:
                roll.mention(Cell(name, first.row, first.column, first.sheet), 2)

    def _stand_in(self) -> None:
        """A list of items needs someone to share them, and a list of people something to share."""
        people, items = self._answers.people, self._answers.items
        first = self.table.frame.headings[0].cell._replace(type="text")
        for name, roll, stand_in in (("people", people, "Person 1"), ("items", items, "Item 1")):
            if not roll.entries:
                heirs = [to for item in items.entries.values() for to in item.details.get("to", ())]
                added = [roll.mention(first._replace(text=text)) for text in heirs or [stand_in]]
                self.faults.warn(
                    name,
                    f"The file lists no {name}, so it starts with only "
                    f"{named(dict.fromkeys(entry.name for entry in added))}. Pass "
                    f"{mapping_flag(**{name: ['…', '…']})} to name them.",
                )


def _fingerprint(sheet: Sheet) -> str | None:
    """The same for the same headings in any order, and None for a table that has none."""
    frame = find_frame(sheet, None, Faults())
    headings = sorted(fold(heading.cell.text) for heading in frame.headings)
    return hashlib.sha256("\n".join(headings).encode()).hexdigest() if any(headings) else None


def _rankings_sheet(sheets: Sequence[Sheet], wanted: str | None, faults: Faults) -> Sheet:
    if wanted:
        with faults.at("sheet"):
            wanted = Names("sheet", (sheet.name or "text" for sheet in sheets)).resolve(wanted)
        faults.raise_any()
        return next(sheet for sheet in sheets if fold(sheet.name or "text") == fold(wanted))
    others = [sheet for sheet in sheets if fold(sheet.name) not in _SIDE_SHEETS] or sheets[:1]
    named = [sheet for sheet in others if fold(sheet.name) in ("rankings", "ranks", "preferences")]
    tabular = [s for s in others if s.height > 1 and s.width > 1]
    chosen, *rivals = named or tabular or others[:1]
    if rivals:
        names = ", ".join(quoted(sheet.name) for sheet in (chosen, *rivals))
        raise BadInput.at("file", f"The rankings could be on any of {names}. Pass --sheet.")
    for sheet in others:
        if sheet is not chosen:
            faults.warn(f"sheet {sheet.name}", "This sheet was left out.")
    return chosen


def _apply_settings(document: dict[str, Any], settings: dict[str, str]) -> None:
    homes = dict.fromkeys(("sense", "default"), "objective")
    homes |= dict.fromkeys(("start", "timezone", "rrule"), "schedule")
    homes |= dict.fromkeys(("open_weight", "extra_weight"), "weights")
    for name, value in settings.items():
        home = document.setdefault(homes[name], {}) if name in homes else document
        home[name.removesuffix("_weight")] = value


def _at_cell(fault: Fault, answers: Answers) -> Fault:
    """The fault at the cell that names its person or item, where it has one."""
    if not (match := re.match(r"(people|items)\[(\d+)\]", fault.place)):
        return fault
    roll = answers.people if match[1] == "people" else answers.items
    return Fault(list(roll.entries.values())[int(match[2])].cell.place, fault.message)
