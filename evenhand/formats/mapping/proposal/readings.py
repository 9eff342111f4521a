"""Every way to read a table. Each is a pure function from the evidence to a proposal."""

from __future__ import annotations

from collections.abc import Callable, Collection
from dataclasses import dataclass, replace

from evenhand.formats.mapping.document import ROTA_ROLES, SPELL_ROLES
from evenhand.formats.mapping.proposal import (
    absences,
    cell_lists,
    choices,
    entries,
    grid,
    inventory,
    people,
    rota,
    sides,
    strays,
)
from evenhand.formats.mapping.proposal.codes import propose_codes
from evenhand.formats.mapping.proposal.draft import Draft, Evidence, Fit
from evenhand.formats.mapping.proposal.scale import propose_scale
from evenhand.formats.mapping.table import MappedTable
from evenhand.formats.options import DATED, Layout, Subject

_OPEN_COLUMN = 0.5
"""A column that a question is asked about is neither understood nor passed over."""
_WANTING = ("choice", "ranking", "ticks", "avoid")
_CLASHES = {
    "item": _WANTING,
    **dict.fromkeys(("duty", "date", "away from"), (*_WANTING, "answers")),
    "duties": (*_WANTING, "answers", "duty", "item"),
    "availability": (*_WANTING, "answers", "duty", "duties", "away from"),
}


@dataclass(frozen=True)
class Proposal:
    table: MappedTable
    fit: Fit
    explained: float
    """The part of the columns that it accounts for."""


@dataclass(frozen=True)
class Shape:
    subject: Subject
    claim: Callable[[Draft], Fit | None]
    """Gives roles to the columns, if the table has this shape."""
    roles: Collection[str] = ()
    layouts: Collection[Layout] = ()
    """A mapping with one of those roles, or one of these layouts, asks for this shape."""

    @property
    def is_dated(self) -> bool:
        return self.subject in DATED

    def propose(self, evidence: Evidence) -> Proposal | None:
        draft = Draft(evidence)
        if not self.is_dated:
            people.set_aside_bookkeeping(draft)
        if (fit := self.claim(draft)) is None:
            return None
        _refuse_clashes(draft)
        sides.claim_rows(draft)
        strays.question_shares(draft)
        strays.question_other_answers(draft)
        asked = len(draft.questions)
        has_numbers = propose_scale(draft) if not self.is_dated else False
        duties = propose_codes(draft) if self.is_dated else draft.given.duties
        frame, unread = draft.frame, len(draft.questions) > asked
        mapping = replace(
            draft.given,
            transpose=frame.body.turned or draft.given.transpose,
            headings=None if frame.doubtful or frame.tables else frame.heading_rows,
            columns={column.heading.key: draft.uses[column] for column in draft.columns},
            scale=draft.scale,
            duties=duties,
        )
        table = MappedTable(
            frame, mapping, self.subject, draft.rows, draft.questions, draft.notes, has_numbers
        )
        return Proposal(table, fit, _explained(draft, unread))


SHAPES = (
    Shape(Subject.PREFERENCES, entries.claim_entries, ["answers"], [Layout.LONG]),
    Shape(Subject.PREFERENCES, choices.claim_headed_choices, ["choice"], [Layout.CHOICES]),
    Shape(Subject.PREFERENCES, choices.claim_unheaded_choices, ["choice"], [Layout.CHOICES]),
    Shape(Subject.PREFERENCES, cell_lists.claim_lists, ["ranking", "ticks"], [Layout.FORM_RANKING]),
    Shape(Subject.PREFERENCES, cell_lists.claim_ticked_grid, ["ticks"]),
    Shape(Subject.PREFERENCES, grid.claim_grid, ["answers"], [*grid.GRIDS, Layout.FORM_GRID]),
    Shape(Subject.ROTA, rota.claim_rota, ROTA_ROLES),
    Shape(Subject.ROTA, rota.claim_chart, ["duty", "duties"]),
    Shape(Subject.ABSENCES, absences.claim_spells, SPELL_ROLES),
    Shape(Subject.ABSENCES, absences.claim_availability, ["availability"]),
    Shape(Subject.ITEMS, inventory.claim_items),
    Shape(Subject.PEOPLE, inventory.claim_people),
)


def _explained(draft: Draft, unread: bool) -> float:
    """`unread` is whether the answers, or the codes, have yet to be given a meaning."""
    doubtful = set(draft.having(None, *(("answers", "duties", "availability") if unread else ())))
    known = [column for column in draft.columns if column not in draft.unexplained]
    return sum(_OPEN_COLUMN if c in doubtful else 1 for c in known) / len(draft.columns)


def _refuse_clashes(draft: Draft) -> None:
    """The reader would have to pass over a column, if these roles stood together."""
    for role in ("item", "date", "end", *SPELL_ROLES, *(["answers"] if draft.is_long else [])):
        if len(columns := draft.having(role)) > 1:
            draft.ask(columns[1].place, f'Only one column can have the role "{role}" here.')
    for role, others in _CLASHES.items():
        for column in draft.having(*others)[:1] if draft.having(role) else ():
            other = draft.uses[column].role
            draft.ask(column.place, f'The roles "{role}" and "{other}" cannot be in one table.')
