"""A list of items or of people, with no preferences."""

from __future__ import annotations

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, mapping_flag
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Draft, advise_role, named
from evenhand.formats.mapping.proposal.profile import NOTES, Column
from evenhand.formats.mapping.proposal.strays import is_about_the_row
from evenhand.formats.sheets.answers import ITEM_DETAILS, LISTED_ITEM_DETAILS, PERSON_DETAILS
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.words import plain


def claim_list(draft: Draft) -> bool:
    """Names alone, or with their details. This takes any table, and asks about what is left."""
    texts = [c for c in draft.free if c.holds(Content.TEXT, Content.OPINION, Content.TIME)]
    headed = [c for m in ("item", "person", "first name") for c in texts if c.meaning == m]
    given = draft.having("item", *NAME_ROLES)
    labels = next(iter(given + headed + [c for c in texts if c.is_unique]), None)
    of_items = _lists_items(draft, labels) if labels else False
    if labels and of_items is None:
        advice = advise_role([labels], "item", 'for items, or "person" for people')
        draft.ask_role([labels], f"Is this a list of items, or of people? {advice}")
    elif labels and of_items:
        draft.assign(labels, "item")
        _claim_item_details(draft)
    else:
        people.claim_names(draft)
        if unknown := [c for c in draft.free if _is_unexplained(c)]:
            alone = advise_role(unknown, "ignore", "for the names alone").removeprefix("Pass ")
            advice = (
                f"Pass --layout choices for choices, with {mapping_flag(headings=[])} if there "
                f"are no headings; or {alone}"
            )
            keys = named(column.heading.key for column in unknown)
            draft.ask_role(unknown, f"No preferences were found. What is in {keys}? {advice}")
    people.claim_details(draft)
    return True


def _lists_items(draft: Draft, labels: Column) -> bool | None:
    if labels in draft.uses:
        return draft.uses[labels].role == "item"
    if labels.meaning == "item" or labels.mentions("item"):
        return True
    meanings = {column.detail for column in draft.columns} - {"note"}
    of_items = not meanings.isdisjoint({*ITEM_DETAILS, "measure"})
    of_people = not meanings.isdisjoint({*PERSON_DETAILS, "first name", "surname"})
    of_people = of_people or bool(draft.having("email", "time"))
    if labels.mentions("person") or (labels.meaning == "person" and not labels.mentions("name")):
        return False
    if of_items != of_people:
        return of_items
    sheet = plain(draft.frame.body.name)
    return {"items": True, "people": False}.get(sheet, None if len(draft.columns) < 3 else False)


def _claim_item_details(draft: Draft) -> None:
    for column in draft.free:
        timed = plain(column.text) in ("minutes", "hours", "duration", "effort")
        if timed and column.holds(Content.NUMBER) and not draft.having("effort"):
            draft.assign(column, "effort")
        elif column.detail in LISTED_ITEM_DETAILS and column.meaning not in ("min", "max"):
            draft.assign(column, column.detail)
        elif column.meaning in NOTES and not column.holds(Content.NUMBER):
            draft.assign(column, "note")
        elif column.meaning == "person" and column.filled:
            advice = advise_role([column], "to", 'if so, or "person" if they only want it')
            question = f"Does each item go to the person under {quoted(column.text)}?"
            draft.ask_role([column], f"{question} {advice}")
        else:
            draft.leave_out(column)


def _is_unexplained(column: Column) -> bool:
    known = column.detail not in (None, "item", "rank", "score") or is_about_the_row(column)
    return column.filled > 0 and not known
