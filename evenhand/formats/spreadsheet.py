"""A problem from a spreadsheet: its main table, and whatever sheets go with it."""

from __future__ import annotations

import hashlib
import re
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from evenhand.formats.absences import read_absences, with_absences
from evenhand.formats.document import read_document
from evenhand.formats.document_out import write_schedule
from evenhand.formats.faults import Faults
from evenhand.formats.fields import read_date
from evenhand.formats.history.takeover import Takeover, take_over
from evenhand.formats.mapping import doubts
from evenhand.formats.mapping.apply import apply_mapping
from evenhand.formats.mapping.document import (
    TableMapping,
    mapping_flag,
    read_table_mapping,
    write_table_mapping,
)
from evenhand.formats.mapping.proposal.draft import Known, named
from evenhand.formats.mapping.proposal.propose import propose
from evenhand.formats.mapping.proposal.readings import SHAPES
from evenhand.formats.names import fold
from evenhand.formats.options import DATED, File, Options, Reading, Recall, Subject
from evenhand.formats.reading import kind_of, warn_of_percentages
from evenhand.formats.roster.workbook import SHEETS, RosterSheets
from evenhand.formats.sheets import extras
from evenhand.formats.sheets.answers import LISTED_ITEM_DETAILS, PERSON_DETAILS, Answers
from evenhand.formats.sheets.cells import Cell, Sheet
from evenhand.formats.sheets.events import events_sheet, is_calendar
from evenhand.formats.sheets.headings import find_table
from evenhand.formats.sheets.supplements import apply_options, option_tables
from evenhand.formats.sheets.workbook import load_sheets
from evenhand.formats.tables.blocks import main_block
from evenhand.formats.tables.choice import main_sheets
from evenhand.formats.tables.frame import find_frame
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Kind

_TABLES = ("people", "items", "costs", "quotas", "debts")
_SIDE_SHEETS = (*_TABLES, "settings", "allocation", "read me", *SHEETS)


class Spreadsheet:
    """A file whose `table` has a proposed mapping. It can be read once."""

    def __init__(
        self, file: File, text: str | None, options: Options, faults: Faults, recall: Recall | None
    ) -> None:
        if text is not None and is_calendar(text):
            events, timezone = events_sheet(text, options.today, options.zone)
            sheets, options = [events], replace(options, zone=timezone)
        else:
            sheets = load_sheets(file, text)
        main = main_sheets(sheets, _SIDE_SHEETS, options, faults)
        self._options, self.faults, self._answers = options, faults, Answers(options, faults)
        self._beside = {fold(sheet.name): sheet for sheet in sheets if sheet not in main}
        for name in [n for n in _SIDE_SHEETS if n in self._beside and self._beside[n].hidden]:
            faults.warn(f"sheet {self._beside[name].name}", "This sheet is hidden, and was read.")
        self._tables = {
            name: find_table(self._beside[name], faults, options.decimal)
            for name in _TABLES
            if name in self._beside and self._beside[name].height > 1
        } | option_tables(options, faults)
        lone = self._beside.get("debts")
        if lone and lone.height == 1 and any(c.text[-1:].isdigit() for c in lone.row(0)):
            faults.add(f"sheet {lone.name}", "Expected the headings Debt and Amount.")
        for name, details in (("people", PERSON_DETAILS), ("items", LISTED_ITEM_DETAILS)):
            if table := self._tables.get(name):
                extras.read_list_sheet(table, getattr(self._answers, name), details, self._answers)

        self.fingerprint = _fingerprint(main[0]) if recall else None
        told = options.mapping is not None or options.layout or options.scores
        recalled = recall(self.fingerprint) if recall and self.fingerprint and not told else None
        if recalled and not _is_of(recalled, options.subject):
            recalled = None
        if recalled:
            advice = f"Pass {mapping_flag(columns={})} to start afresh."
            faults.warn("mapping", f"It was read like the last file with these headings. {advice}")
        stated = recalled or options.mapping
        self.given = TableMapping() if stated is None else read_table_mapping(stated)
        known = Known(self._answers.people, self._answers.items)
        self.table = propose(main, self.given, options, known)
        for note in self.table.notes:
            faults.warn(note.place, note.message)

    @property
    def has_negative_values(self) -> bool:
        """Once it has been read."""
        return any(
            item.details.get("value", 0) < 0 for item in self._answers.items.entries.values()
        )

    @property
    def memorable(self) -> dict[str, object] | None:
        """What was given that would hold for another file with the same headings."""
        rows = {key: role for key, role in self.given.rows.items() if not key.startswith("row ")}
        kept = replace(self.given, rows=rows, people=(), items=())
        if self._options.layout or (self._options.subject and not self.table.frame.dates):
            kept = replace(kept, columns=self.table.mapping.columns)
        return None if kept == TableMapping() else write_table_mapping(kept)

    def read(self) -> Reading:
        """Raises `BadInput`, with the table's questions if it has any."""
        answers, options, faults = self._answers, self._options, self.faults
        if self.table.questions:
            raise BadInput([*faults.errors, *self.table.questions])
        if self.table.subject is Subject.ABSENCES and options.into:
            read_absences(self.table, answers, options.today)
            problem = with_absences(options.into, self.table, answers)
            return Reading(problem, self.table.read_as, tuple(faults.warnings))
        sheet = self._beside.get("settings")
        settings = extras.read_settings(sheet, faults) if sheet else {}
        taken = self._read_table(settings.get("start"))
        document = answers.document() | taken.fields
        if (whens := self._beside.get("when")) and whens.height > 1:
            for item in document["items"]:
                item.pop("when", None)
        if "quotas" in self._tables:
            document["quotas"] = extras.read_quotas(self._tables["quotas"])
        if "debts" in self._tables:
            document["debts"] = extras.read_debts(self._tables["debts"], faults)
        _apply_settings(document, settings)
        if self.table.subject in DATED:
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
        return Reading(
            problem, self.table.read_as, tuple(faults.warnings), addresses, taken.tallies
        )

    def _read_table(self, start: str | None) -> Takeover:
        """`start` is that of the Settings sheet's schedule."""
        answers, table, options = self._answers, self.table, self._options
        listed = {name: set(getattr(answers, name).entries) for name in ("people", "items")}
        taken = Takeover((), {})
        if table.subject is Subject.ROTA:
            self._add_given_names()
            if start and not options.takeover:
                with self.faults.at("start"):
                    options = replace(options, takeover=read_date(start[: len("2027-01-04")]))
            taken = take_over(table, answers, options)
        else:
            if table.subject is Subject.ABSENCES:
                read_absences(table, answers, options.today)
            else:
                apply_mapping(table, answers)
            self._add_given_names()
        self.faults.raise_any()
        doubts.check(table, answers, listed["people"], listed["items"])
        self._stand_in()
        if options.into and options.into.schedule and taken.fields:
            return replace(
                taken, fields=taken.fields | {"schedule": write_schedule(options.into.schedule)}
            )
        return taken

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
    frame = find_frame(main_block(sheet, None), None)
    headings = sorted(fold(heading.cell.text) for heading in frame.headings)
    return hashlib.sha256("\n".join(headings).encode()).hexdigest() if any(headings) else None


def _is_of(mapping: Mapping[str, object], subject: Subject | None) -> bool:
    """Whether a remembered mapping can be of what the file is said to be."""
    roles = {use.role for use in read_table_mapping(mapping).columns.values()}
    meant = {shape.subject for shape in SHAPES if not roles.isdisjoint(shape.roles)}
    return not (subject and meant) or subject in meant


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
