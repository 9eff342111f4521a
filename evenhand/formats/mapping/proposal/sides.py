"""Which way round a grid is, and which of its rows are not a person or an item."""

from __future__ import annotations

from collections.abc import Callable, Sequence

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.names import fold
from evenhand.formats.options import Layout
from evenhand.formats.sheets.answers import ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.tables import ranks, totals
from evenhand.formats.tables.profile import Column, in_full
from evenhand.formats.vocabulary.contents import Content, content_of, names_a_time
from evenhand.formats.vocabulary.words import meaning, plain

_SAY_WHICH = "Pass --layout people-in-rows or --layout items-in-rows to say which way round it is."
_OWED = ("liabilities", "debts", "owed", "creditors")
_ON_THEIR_OWN = "They would count as goods. Move them to a sheet called Debts, or take them out."
_LEFT_OUT = ("aside", "serial", "time", "total")


def rows_are_people(draft: Draft, labels: Column, columns: Sequence[Column]) -> bool | None:
    """By the grid's labels and by which lines look like rankings. None if it had to ask."""
    if labels in draft.uses:
        return draft.uses[labels].role != "item"
    if draft.options.layout:
        return draft.options.layout is not Layout.ITEMS_IN_ROWS
    top, side = [c.text for c in draft.columns if c is not labels], [v.text for v in labels.values]
    for roll, of_people in ((draft.known.people, True), (draft.known.items, False)):
        above, beside = (sum(text in roll for text in texts) for texts in (top, side))
        if above != beside:
            return (beside > above) == of_people

    return _by_labels_and_shape(draft, labels, columns, top, side)


def _by_labels_and_shape(
    draft: Draft, labels: Column, columns: Sequence[Column], top: list[str], side: list[str]
) -> bool | None:
    labelled = {"item": False, "person": True, "first name": True}.get(labels.meaning or "")
    if labelled is None and labels.mentions("person") != labels.mentions("item"):
        labelled = labels.mentions("person")
    # "Name" may head a column of items too, so it gives way to whatever says otherwise.
    only_named = labels.text.casefold() == "name" or labels.meaning is None
    shares_down_side, shares_on_top = ("share" in map(meaning, texts) for texts in (side, top))
    if shares_down_side != shares_on_top:
        if labelled in (None, shares_on_top) or only_named:
            return shares_on_top
        draft.ask_role([labels], f"This cell and the shares or weights disagree. {_SAY_WHICH}")
        return None
    shape = _shape(draft, columns, ranks.never_skips_ahead)
    if labelled is not None and not (only_named and shape not in (None, labelled)):
        return labelled
    if labelled is None or labels.meaning is None:
        shape = _shape(draft, columns, ranks.is_strict) if shape is None else shape
        clue = "ranks" if shape is not None else "headings"
        if (
            found := _by_other_signs(draft, labels, columns) if shape is None else shape
        ) is not None:
            other = "items-in-rows" if found else "people-in-rows"
            taken = f"By the {clue}, the rows were taken to be {'people' if found else 'items'}."
            draft.say(labels.place, f"{taken} Pass --layout {other} if they are not.")
            return found
    draft.ask_role([labels], f"It is not clear what the rows are: people or items. {_SAY_WHICH}")
    return None


def claim_rows(draft: Draft) -> None:
    """Totals, a row of shares and the like."""
    body = draft.frame.body
    labels = draft.having(*NAME_ROLES) or draft.having("item", "date", "email") or draft.columns
    of_items = bool(draft.having("item")) and not draft.having(*NAME_ROLES)
    is_grid = bool(draft.having("answers")) and not draft.is_form
    is_grid = is_grid and (of_items or not draft.having("item"))
    roll = draft.known.items if of_items else draft.known.people
    given = {fold(key): role for key, role in draft.given.rows.items()}
    unmet = set(given)
    names = body.texts(body.codes[:, labels[0].position])
    in_a_list = not draft.having("answers", "choice", "ranking", "ticks")
    for row in range(body.height) if is_grid or given or in_a_list else [body.height - 1]:
        text = names[row] or next(filter(None, body.texts(body.codes[row])), "")
        role = given.get(fold(text)) or given.get(draft.frame.row_key(row))
        if role is None and text not in roll and (is_grid or in_a_list or row == body.height - 1):
            valued = of_items and in_a_list and draft.having("value")
            if is_grid:
                role = _role_of_row(draft, row, text, of_items)
            elif totals.is_total(text) or (valued and totals.is_subheading(body, row, labels[0])):
                role = "ignore"
            if role == "ignore" and (is_grid or of_items):
                advice = f"Pass {mapping_flag(rows={text: 'answers'})} to read it."
                place = body.cell(row, labels[0].position).place
                draft.say(place, f"{quoted(text)} was left out. {advice}")
                if valued and plain(text) in _OWED:
                    draft.ask(place, f"Are the rows under {quoted(text)} owed? {_ON_THEIR_OWN}")
        if role:
            draft.rows[row] = role
        unmet -= {fold(text), draft.frame.row_key(row)}
    if missing := [key for key in draft.given.rows if fold(key) in unmet]:
        draft.say("mapping.rows", f"The table has no row {named(missing)}.")


def _role_of_row(draft: Draft, row: int, label: str, of_items: bool) -> str | None:
    found = "total" if totals.is_total(label) else meaning(label)
    if not found and not label.endswith("?") and row < draft.frame.body.height - 1:
        return None
    body = draft.frame.body
    codes = body.codes[row, [column.position for column in draft.having("answers")]]
    values = [body.values[code] for code in codes if code]
    last = not of_items and row == body.height - 1
    if totals.counts_votes(values, draft.having("answers") if last else (), row):
        return "ignore"
    if found in (PERSON_DETAILS if of_items else ITEM_DETAILS):
        worded = not any(column.holds(Content.NUMBER) for column in draft.having("answers"))
        return "ignore" if found == "count" and worded else found
    marks = (Content.NUMBER, Content.OPINION)
    # Someone's initials may be ID, and taking notes is a chore.
    may_be_a_name = found == "aside" or (found == "serial" and row > 0)
    if may_be_a_name and values and all(content_of(value) in marks for value in values):
        return None
    left_out = _LEFT_OUT if of_items else (*_LEFT_OUT, "measure", "size", "share")
    return "ignore" if found in left_out or label.endswith("?") else None


def _shape(
    draft: Draft, columns: Sequence[Column], fits: Callable[[ranks.Line], bool]
) -> bool | None:
    """Whether it is the rows that fit, if just one way round does."""
    if draft.options.scores:
        return None
    rows_fit = all(map(fits, ranks.across(columns)))
    columns_fit = all(map(fits, ranks.down(in_full(draft.frame, columns))))
    return None if rows_fit == columns_fit else rows_fit


def _by_other_signs(draft: Draft, labels: Column, columns: Sequence[Column]) -> bool | None:
    if not draft.frame.heading_rows or draft.having("email"):
        return True
    if all(names_a_time(column.text) or names_a_time(column.heading.label) for column in columns):
        return True
    return False if all(names_a_time(v.text) for v in labels.values if v.text) else None
