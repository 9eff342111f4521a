"""A whole mapping for a sheet, from whatever part of one was given."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from evenhand.formats.faults import Faults, quoted
from evenhand.formats.mapping.document import NAME_ROLES, ROTA_ROLES, TableMapping, mapping_flag
from evenhand.formats.mapping.proposal import (
    cell_lists,
    choices,
    entries,
    grid,
    people,
    records,
    rota,
    sides,
    strays,
)
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.mapping.proposal.profile import profile, sharing_values
from evenhand.formats.mapping.proposal.scale import propose_scale
from evenhand.formats.mapping.table import LAYOUTS, MappedTable
from evenhand.formats.options import Layout, Options
from evenhand.formats.sheets.answers import Answers
from evenhand.formats.sheets.cells import Sheet
from evenhand.formats.sheets.frame import Frame, find_frame
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.words import is_only, meaning, ordinal
from evenhand.solver.errors import BadInput

Claim = Callable[[Draft], bool]
"""Gives roles to the columns and returns true, if the table has the shape that it knows."""

_CHOICES = (choices.claim_headed_choices, choices.claim_unheaded_choices)
_BY_LAYOUT: dict[Layout, tuple[Claim, ...]] = {
    Layout.LONG: (entries.claim_entries,),
    Layout.CHOICES: _CHOICES,
    Layout.FORM_RANKING: (cell_lists.claim_lists,),
    **dict.fromkeys((*grid.GRIDS, Layout.FORM_GRID), (grid.claim_grid,)),
}
_BY_ROLE: dict[str, tuple[Claim, ...]] = {
    **dict.fromkeys(ROTA_ROLES, (rota.claim_rota,)),
    "choice": _CHOICES,
    "ranking": (cell_lists.claim_lists,),
    "ticks": (cell_lists.claim_ticked_grid, cell_lists.claim_lists),
    "answers": (entries.claim_entries, grid.claim_grid),
}
_ANY: tuple[Claim, ...] = (
    entries.claim_headed_entries,
    choices.claim_headed_choices,
    rota.claim_rota,
    entries.claim_entries,
    choices.claim_unheaded_choices,
    cell_lists.claim_asked_lists,
    cell_lists.claim_ticked_grid,
    grid.claim_grid,
    cell_lists.claim_lists,
)


def propose(sheet: Sheet, given: TableMapping, options: Options, answers: Answers) -> MappedTable:
    """What is assumed becomes a warning of `answers`, which has the names from other sheets."""
    sheet = replace(sheet, decimal=options.decimal or sheet.decimal)
    turned = given.transpose
    if turned is None and not (given.columns or given.headings or options.layout in grid.GRIDS):
        corner = sheet.part(range(min(sheet.height, 60)), range(min(sheet.width, 60)))
        with suppress(BadInput):  # The whole sheet will show the same fault, if it is one.
            turned = _runs_across(find_frame(corner, None, Faults())) or None
    frame = find_frame(sheet.transposed() if turned else sheet, given.headings, answers.faults)
    draft = Draft(frame, given, options, answers)
    _say_of_headings(draft)
    people.set_aside_bookkeeping(draft)
    if not any(_tried(claim, draft) for claim in _claims(draft)):
        if options.layout and not draft.pinned:
            wrong = f"This table could not be read as {LAYOUTS[options.layout]}."
            draft.ask(draft.columns[0].place, f"{wrong} Pass --mapping to give its columns roles.")
        records.claim_list(draft)
    _refuse_clashes(draft)
    sides.claim_rows(draft)
    strays.question_shares(draft)
    scale, has_numbers = propose_scale(draft)
    mapping = replace(
        given,
        transpose=turned,
        headings=None if frame.doubtful else frame.heading_rows,
        columns={column.heading.key: draft.uses[column] for column in draft.columns},
        scale=scale,
    )
    return MappedTable(frame, mapping, draft.rows, draft.questions, has_numbers)


def _tried(claim: Claim, draft: Draft) -> bool:
    """A claim that fails leaves no roles behind."""
    before = dict(draft.uses)
    if not (fits := claim(draft)):
        draft.uses = before
    return fits


def _claims(draft: Draft) -> tuple[Claim, ...]:
    for role, claims in _BY_ROLE.items():
        if draft.having(role):
            return claims
    if draft.options.layout:
        return _BY_LAYOUT[draft.options.layout]
    if draft.having("item") or (
        draft.columns[0].meaning == "item" and not draft.having(*NAME_ROLES)
    ):
        return (entries.claim_entries, rota.claim_rota, grid.claim_grid)
    return _ANY


def _refuse_clashes(draft: Draft) -> None:
    """The reader would have to pass over a column, if these roles stood together."""
    wanting = ("choice", "ranking", "ticks", "avoid")
    long = draft.having("item") and draft.having(*NAME_ROLES, "email")
    for role in ("item", "date", *(["answers"] if long else [])):
        if len(columns := draft.having(role)) > 1:
            draft.ask(columns[1].place, f'Only one column can have the role "{role}" here.')
    clashes = {
        "item": wanting,
        **dict.fromkeys(("duty", "date"), (*wanting, "answers")),
        "duties": (*wanting, "answers", "duty", "item"),
    }
    for role, others in clashes.items():
        for column in draft.having(*others)[:1] if draft.having(role) else ():
            other = draft.uses[column].role
            draft.ask(column.place, f'The roles "{role}" and "{other}" cannot be in one table.')


def _runs_across(frame: Frame) -> bool:
    """Whether each column is a person's choices, or a date of a rota."""
    first, *rest = profile(frame)
    if not frame.heading_rows or not all(c.holds(Content.TEXT) and not c.meaning for c in rest):
        return False
    places = [ordinal(value.text) for value in first.values if meaning(value.text) != "total"]
    chosen = first.meaning == "rank" or is_only(first.text, "choice") or not first.text
    if places == list(range(1, len(places) + 1)):
        spelt_out = not any(text.isdigit() for text in first.texts)
        return (chosen or spelt_out) and len(sharing_values(rest)) > 1
    dated = len(rest) > 1 and all(names_a_time(column.text) for column in rest)
    return dated and first.meaning == "item" and len(sharing_values(rest)) > 1


def _say_of_headings(draft: Draft) -> None:
    frame = draft.frame
    first = frame.headings[0].cell
    if frame.doubtful:
        draft.ask(
            first.place,
            f"Does the row that starts with {quoted(first.text)} hold headings, or someone's "
            f"answers? Pass {mapping_flag(headings=frame.heading_rows)} for headings, or "
            f"{mapping_flag(headings=[])} for answers.",
        )
    elif not frame.heading_rows and draft.given.headings is None:
        advice = f"Pass {mapping_flag(headings=[int(frame.body.down[0]) + 1])} if it has."
        draft.say(first.place, f"The table was taken to have no row of headings. {advice}")
