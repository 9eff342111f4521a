"""A mapping in the making: what was given, what has been settled since, and what is open."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.mapping.document import TableMapping, Use, mapping_flag
from evenhand.formats.mapping.proposal.profile import Column, profile
from evenhand.formats.names import fold
from evenhand.formats.options import Options
from evenhand.formats.sheets.answers import Answers
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.sheets.frame import Frame, position_key
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.phrases import listed


class Draft:
    def __init__(
        self, frame: Frame, given: TableMapping, options: Options, answers: Answers
    ) -> None:
        self.frame, self.given, self.options = frame, given, options
        self.known = answers
        """With the people and items that other sheets have listed."""
        self.columns = profile(frame)
        self.uses: dict[Column, Use] = {}
        self.rows: dict[int, str | None] = {}
        """The role of each row that is not simply a person's or an item's."""
        self.remarks: list[str] = []
        """The questions that people were asked, which may say what their answers mean."""
        self.questions: list[Fault] = []
        self.pinned = set(self._take_given(answers.faults))

    @property
    def free(self) -> list[Column]:
        return [column for column in self.columns if column not in self.uses]

    @property
    def is_form(self) -> bool:
        """Whether a form wrote it, so that its rows are people and other questions are usual."""
        return bool(self.having("time"))

    def having(self, *roles: str | None) -> list[Column]:
        return [c for c in self.columns if c in self.uses and self.uses[c].role in roles]

    def open_to(self, *roles: str) -> list[Column]:
        """The columns that have one of these roles, or none yet."""
        return [c for c in self.columns if c not in self.uses or self.uses[c].role in roles]

    def distinct(self, *roles: str) -> list[Cell]:
        """The first cell of each value in the columns that have these roles."""
        body, columns = self.frame.body, [column.position for column in self.having(*roles)]
        rows = [row for row in range(body.height) if self.rows.get(row, "answers") == "answers"]
        return [cell for _, cell, _ in body.part(rows, columns).distinct()] if columns else []

    def assign(self, column: Column, role: str | None, place: int = 1, name: str = "") -> None:
        self.uses.setdefault(column, Use(role, place, name))

    def leave_out(self, column: Column, why: str = "") -> None:
        if column not in self.uses:
            self.assign(column, "ignore")
            if why:
                advice = advise_role([column], "answers", "to read it as answers")
                self.say(
                    column.place, f"{quoted(column.heading.key)} was left out: {why}. {advice}"
                )
            elif column.filled:
                self.say(column.place, f"The column {quoted(column.heading.key)} was left out.")

    def say(self, place: str, assumption: str) -> None:
        self.known.faults.warn(place, assumption)

    def ask(self, place: str, question: str) -> None:
        self.questions.append(Fault(place, question))

    def ask_role(self, columns: Sequence[Column], question: str) -> None:
        """Leave the role of these columns open, unless the mapping has given it."""
        if undecided := [column for column in columns if column not in self.pinned]:
            self.uses.update(dict.fromkeys(undecided, Use(None)))
            self.ask(undecided[0].place, question)

    def _take_given(self, faults: Faults) -> Iterable[Column]:
        by_key = {fold(position_key(self.frame.body, c.position)): c for c in self.columns}
        by_key |= {fold(column.heading.key): column for column in self.columns}
        unknown = [key for key in self.given.columns if fold(key) not in by_key]
        # A mapping outlives a form that loses an item, but a slip in a short one must not pass.
        if unknown and len(unknown) * 2 >= len(self.given.columns):
            has = named((column.heading.key for column in self.columns), 8)
            message = f"The table has no column {named(unknown)}. It has {has}."
            raise BadInput.at("mapping.columns", message)
        if unknown:
            faults.warn("mapping.columns", f"The table has no column {named(unknown)}.")
        for key, use in self.given.columns.items():
            if column := by_key.get(fold(key)):
                self.uses[column] = use
        for column in self.having(None):
            advice = advise_role([column], "ignore", "to leave it out, or give it another role")
            self.ask(column.place, f"What does {quoted(column.heading.key)} hold? {advice}")
        return self.uses


def named(texts: Iterable[str], most: int = 4) -> str:
    return listed([quoted(text) for text in texts], most)


def advise_role(columns: Sequence[Column], role: str, purpose: str) -> str:
    if len(columns) > 8:
        return (
            f'Pass --mapping with the role "{role}" for each {purpose}; --show-mapping starts one.'
        )
    roles = {column.heading.key: role for column in columns}
    return f"Pass {mapping_flag(columns=roles)} {purpose}."
