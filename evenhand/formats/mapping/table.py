"""A table with its mapping laid over it, column by column."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

from evenhand.formats.mapping.document import (
    LIST_ROLES,
    NAME_ROLES,
    TableMapping,
    Use,
    write_table_mapping,
)
from evenhand.formats.options import Layout, Subject
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables.frame import Frame
from evenhand.solver.errors import Fault

SUBJECTS = {
    Subject.PREFERENCES: "what people want",
    Subject.ROTA: "a rota so far",
    Subject.ABSENCES: "when people are away or free",
    Subject.ITEMS: "a list of items",
    Subject.PEOPLE: "a list of people",
}
LAYOUTS = {
    Layout.ITEMS_IN_ROWS: "a grid with items in rows and people in columns",
    Layout.PEOPLE_IN_ROWS: "a grid with people in rows and items in columns",
    Layout.LONG: "one row for each person and item",
    Layout.CHOICES: "columns of first, second and later choices",
    Layout.FORM_GRID: "a form's responses, with a column for each item",
    Layout.FORM_RANKING: "a form's responses, with each ranking in one cell",
}


@dataclass(frozen=True)
class MappedTable:
    frame: Frame
    mapping: TableMapping
    """In full, with a role for every column in the order of the columns."""
    subject: Subject
    row_roles: Mapping[int, str | None]
    """By position, for the rows that are not simply a person's or an item's."""
    questions: Sequence[Fault]
    """The table is read only once there are none."""
    notes: Sequence[Fault]
    """What was assumed."""
    has_numbers: bool
    subject_is_open: bool = False
    """Whether the question is what the file is."""

    @cached_property
    def uses(self) -> list[Use]:
        return list(self.mapping.columns.values())

    @cached_property
    def _by_role(self) -> dict[str | None, list[int]]:
        found = defaultdict(list)
        for column, use in enumerate(self.uses):
            found[use.role].append(column)
        return found

    def having(self, *roles: str) -> list[int]:
        return sorted(n for role in set(roles) for n in self._by_role.get(role, ()))

    def heading(self, column: int) -> Cell:
        """With the name of the column's person or item as its text."""
        heading = self.frame.headings[column]
        return heading.cell._replace(
            text=self.uses[column].name or heading.cell.text or heading.key
        )

    def text(self, row: int, *roles: str) -> str:
        """What a row has under these roles, in their order."""
        cells = (self.frame.body.cell(row, n) for role in roles for n in self.having(role))
        return " ".join(cell.text for cell in cells if cell.text)

    @property
    def place(self) -> str:
        return self.frame.headings[0].cell.place

    @property
    def substance(self) -> list[int]:
        """The columns that say what people want or did."""
        return self.having("answers", "choice", *LIST_ROLES[:-1], "duty", "duties", "availability")

    @property
    def has_people(self) -> bool:
        """Whether each row says whose it is."""
        return bool(self.having(*NAME_ROLES, "email")) or self.mapping.numbered

    @property
    def lacks(self) -> str | None:
        """What a list of items, or of people, does not have: "people" or "items"."""
        if self.substance or self.questions or (self.having("item") and self.has_people):
            return None
        return {Subject.ITEMS: "people", Subject.PEOPLE: "items"}.get(self.subject)

    def row_key(self, row: int) -> str:
        """How a mapping names a row: by its name where only it has that, or else by number."""
        labels = self.having(*NAME_ROLES) or self.having("item") or [0]
        codes = self.frame.body.codes[:, labels[0]]
        named = codes[row] and (codes == codes[row]).sum() == 1
        return self.frame.body.cell(row, labels[0]).text if named else self.frame.row_key(row)

    @cached_property
    def rows(self) -> list[int]:
        """The positions of the rows that are a person's or an item's."""
        roles = self.row_roles
        return [n for n in range(self.frame.body.height) if roles.get(n, "answers") == "answers"]

    @property
    def read_as(self) -> str:
        if self.subject is Subject.ABSENCES:
            return "a list of leave" if self.having("away from") else "a sheet of who is free"
        if self.subject is Subject.ROTA:
            return (
                "a rota, with a row for each date"
                if self.having("date")
                else "a chart of who does what"
            )
        if self.having("item") and self.has_people:
            return LAYOUTS[Layout.LONG]
        if self.having("item"):
            return LAYOUTS[Layout.ITEMS_IN_ROWS] if self.having("answers") else "a list of items"
        if self.having("answers"):
            asked = self.having("time") or any(use.name for use in self.uses)
            return LAYOUTS[Layout.FORM_GRID if asked else Layout.PEOPLE_IN_ROWS]
        if self.having("choice"):
            return LAYOUTS[Layout.CHOICES]
        if self.having("ticks", "avoid"):
            return "a form's responses, with the items that each person ticked"
        return LAYOUTS[Layout.FORM_RANKING] if self.having("ranking") else "a list of people"

    def to_dict(self) -> dict[str, object]:
        return write_table_mapping(self.mapping, open_numbers=self.has_numbers)
