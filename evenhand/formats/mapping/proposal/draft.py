"""What a reading is given, the mapping that it builds for itself, and how well that fits."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from typing import NamedTuple

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, TableMapping, Use, mapping_flag
from evenhand.formats.names import fold
from evenhand.formats.options import Options
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables.frame import Frame, position_key
from evenhand.formats.tables.profile import HALF, Column, profile
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.phrases import listed

_MOST_COLUMNS_ADVISED = 60
"""Beyond this, advice that spells out each column would bury its question."""


class Basis(IntEnum):
    """The kind of evidence for a reading. A stronger kind prevails."""

    ALLOWED = auto()
    """Nothing speaks for it, but the table can be read so if that is asked for."""
    FITS = auto()
    SHAPED = auto()
    """The cells have a pattern that other tables seldom have."""
    NAMED = auto()
    """The headings say so."""


class Fit(NamedTuple):
    basis: Basis
    why: str
    sure: bool = True
    """False if a file of another subject looks just the same."""


class Known(NamedTuple):
    """The names from other sheets."""

    people: Collection[str]
    items: Collection[str]


@dataclass(frozen=True)
class Evidence:
    """One way round of a table, and all that the user has said of it."""

    frame: Frame
    given: TableMapping
    options: Options
    known: Known
    columns: Sequence[Column]
    pinned: dict[Column, Use]
    notes: Sequence[Fault]

    @classmethod
    def of(cls, frame: Frame, given: TableMapping, options: Options, known: Known) -> Evidence:
        """Raises `BadInput` if the mapping is plainly not for this table."""
        columns = profile(frame)
        by_key = {fold(position_key(frame.body, c.position)): c for c in columns}
        by_key |= {fold(column.heading.key): column for column in columns}
        unknown = [key for key in given.columns if fold(key) not in by_key]
        missing = f"The table has no column {named(unknown)}." if unknown else ""
        # A mapping outlives a form that loses an item, but a slip in a short one must not pass.
        if unknown and len(unknown) >= HALF * len(given.columns):
            has = named((column.heading.key for column in columns), 8)
            raise BadInput.at("mapping.columns", f"{missing} It has {has}.")
        pinned = {by_key[fold(k)]: use for k, use in given.columns.items() if k not in unknown}
        notes = [*frame.notes, *([Fault("mapping.columns", missing)] if unknown else [])]
        return cls(frame, given, options, known, columns, pinned, notes)


class Draft:
    """One reading's own work. No other reading sees it."""

    def __init__(self, evidence: Evidence) -> None:
        self.frame, self.given, self.options = evidence.frame, evidence.given, evidence.options
        self.known, self.columns = evidence.known, evidence.columns
        self.uses, self.pinned = dict(evidence.pinned), set(evidence.pinned)
        self.unexplained: set[Column] = set()
        self.rows: dict[int, str | None] = {}
        """The role of each row that is not simply a person's or an item's."""
        self.scale = replace(self.given.scale, unplaced=())
        self.remarks: list[str] = []
        """The questions that people were asked, which may say what their answers mean."""
        self.notes = list(evidence.notes)
        self.questions: list[Fault] = []
        for column in self.having(None):
            advice = advise_role([column], "ignore", "to leave it out, or give it another role")
            self.ask(column.place, f"What does {quoted(column.heading.key)} hold? {advice}")

    @property
    def free(self) -> list[Column]:
        return [column for column in self.columns if column not in self.uses]

    @property
    def is_form(self) -> bool:
        """Whether a form wrote it, so that its rows are people and other questions are usual."""
        return bool(self.having("time"))

    @property
    def is_long(self) -> bool:
        """Whether each row pairs a person with an item."""
        return bool(self.having("item") and self.having(*NAME_ROLES, "email"))

    @property
    def is_narrow(self) -> bool:
        """Whether it has at most one column beside its names, which leaves little to mistake."""
        return len(self.columns[1:]) <= 1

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
        if column in self.uses:
            return
        self.assign(column, "ignore")
        if why:
            advice = advise_role([column], "answers", "to read it as answers")
            self.say(column.place, f"{quoted(column.heading.key)} was left out: {why}. {advice}")
            return
        if column.filled:
            self.say(column.place, f"The column {quoted(column.heading.key)} was left out.")
        if not (column.meaning or column.mentions("contact", "about")):
            self.unexplained.add(column)

    def say(self, place: str, assumption: str) -> None:
        self.notes.append(Fault(place, assumption))

    def ask(self, place: str, question: str) -> None:
        self.questions.append(Fault(place, question))

    def ask_role(self, columns: Sequence[Column], question: str) -> None:
        """Leave the role of these columns open, unless the mapping has given it."""
        if undecided := [column for column in columns if column not in self.pinned]:
            self.uses.update(dict.fromkeys(undecided, Use(None)))
            self.ask(undecided[0].place, question)

    def ask_which(self, question: str, *choices: tuple[str, dict[Column, Use]]) -> None:
        """Each choice is some words and the roles that they stand for. It leaves out the rest."""
        columns = list(dict.fromkeys(column for _, uses in choices for column in uses))
        left_out = dict.fromkeys(columns, Use("ignore"))
        flags = (f"{flag_for(left_out | uses)} for {words}" for words, uses in choices)
        columns.sort(key=lambda column: column in choices[0][1])  # The place is that of a rival.
        self.ask_role(columns, f"{question} Pass {', or '.join(flags)}.")


def named(texts: Iterable[str], most: int = 4) -> str:
    return listed([quoted(text) for text in texts], most)


def flag_for(uses: dict[Column, Use]) -> str:
    return mapping_flag(columns={column.heading.key: use.word for column, use in uses.items()})


def advise_role(columns: Sequence[Column], role: str, purpose: str) -> str:
    if len(columns) > _MOST_COLUMNS_ADVISED:
        return (
            f'Pass --mapping with the role "{role}" for each {purpose}; --show-mapping starts one.'
        )
    return f"Pass {flag_for(dict.fromkeys(columns, Use(role)))} {purpose}."
