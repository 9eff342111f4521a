"""The columns of a table with a row for each person, beside those that say what they want."""

from __future__ import annotations

from evenhand.formats.faults import quoted
from evenhand.formats.lists import split_names
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.names import fold
from evenhand.formats.tables.profile import HALF, Column
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.opinions import YES, asks_for_dislike, is_yes_or_no, opinion
from evenhand.formats.vocabulary.words import plain


def finish_responses(draft: Draft) -> None:
    """The other columns of a table with a row for each person."""
    people.claim_names_by_heading(draft)
    for column in [c for c in draft.free if is_against(c) and _names_items(draft, c)]:
        if column.meaning == "cannot" or column.mentions("barring"):
            draft.assign(column, "cannot")
        else:
            draft.assign(column, "avoid")
            draft.say(column.place, f"{quoted(column.text)} was read as the least wanted items.")
    people.claim_names(draft)
    people.claim_details(draft)


def is_against(column: Column) -> bool:
    """Whether the column asks which items someone cannot, or would rather not, have."""
    if column.meaning == "cannot":
        return True
    if column.meaning or column.heading.question or column.holds(Content.NUMBER):
        return False
    asks = len(plain(column.text).split()) > 1 or column.filled > 0
    yes_or_no = any(opinion(text) == YES and is_yes_or_no(text) for text in column.vocabulary)
    return asks and not yes_or_no and (column.mentions("barring") or asks_for_dislike(column.text))


def _names_items(draft: Draft, column: Column) -> bool:
    """As against a remark such as "nothing heavy", which would otherwise become an item."""
    answers, chosen = draft.having("answers"), draft.having("choice", "ranking", "ticks")
    asked_which = plain(column.text).startswith(("which", "what", "any"))
    if column.meaning == "cannot" or not (answers or chosen):
        return True
    if not answers and asked_which and column.mentions("barring"):
        return True
    items = {fold(draft.uses[c].name or c.text) for c in answers}
    items.update(
        name for c in chosen for text in c.vocabulary for name in (text, *split_names(text))
    )
    names = [n for text in column.vocabulary if not opinion(text) for n in split_names(text)]
    return sum(name in items for name in names) >= HALF * len(names)
