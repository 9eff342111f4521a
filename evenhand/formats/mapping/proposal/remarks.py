"""What people write in place of a name: "don't mind" among choices."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import LIST_ROLES, Scale, mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables.profile import HALF
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.words import mentions


def with_remarks(draft: Draft, scale: Scale) -> Scale:
    listed = {*scale.meanings, *map(fold, (*draft.given.items, *draft.given.people))}
    found: defaultdict[str, list[str]] = defaultdict(list)
    for cell in draft.distinct("choice", *LIST_ROLES):
        said = "unranked" if fold(cell.text) == "no" else opinion(cell.text)
        known = fold(cell.text) in listed or cell.text in draft.known.items
        if said in ("unranked", "indifferent") and not known:
            listed.add(fold(cell.text))
            found[str(said)].append(cell.text)
            chosen = any(fold(cell.text) in c.vocabulary for c in draft.having("choice"))
            if len(cell.text) > 1 and (chosen or said == "indifferent"):
                taken = "no choice" if said == "unranked" else "not minding, and not as an item"
                draft.say(cell.place, f"{quoted(cell.text)} was taken as {taken}.")
    return scale.setting_apart(found | {"unplaced": _doubtful_choices(draft, listed)})


def _doubtful_choices(draft: Draft, listed: Collection[str]) -> list[str]:
    """A text that is all that one person wrote, and that nobody ranked, may be a remark."""
    columns = draft.having("choice")
    rows = [set(filter(None, row)) for row in zip(*(c.texts for c in columns), strict=True)]
    ranked = {text for row in rows if len(row) > 1 for text in row}
    alone = {text for row in rows if len(row) == 1 for text in row} - ranked - set(listed)
    if not alone or sum(len(row) > 1 for row in rows) < HALF * len(rows):
        return []
    cells = draft.distinct("choice")
    items = [cell.text for cell in cells if fold(cell.text) in ranked]
    lone = [c for c in cells if fold(c.text) in alone and c.text not in draft.known.items]
    unlike = [cell for cell in lone if _is_unlike(cell, items, draft)]
    for cell in [cell for cell in lone if cell not in unlike]:
        advice = f"Pass {mapping_flag(scale={'indifferent': [cell.text]})} if it is a remark."
        draft.say(cell.place, f"{quoted(cell.text)} was taken as an item. {advice}")
    if words := [cell.text for cell in unlike]:
        draft.ask(
            unlike[0].place,
            f"Is {named(words)} an item, or a way to say that any will do? "
            f"Pass {mapping_flag(items=words)} or {mapping_flag(scale={'indifferent': words})}.",
        )
    return words


def _is_unlike(cell: Cell, items: list[str], draft: Draft) -> bool:
    text = cell.text
    lines = zip(*(column.texts for column in draft.having("choice")), strict=True)
    return (
        text in draft.given.scale.unplaced
        or mentions(text, "remark")
        or any(line.count(fold(text)) > 1 for line in lines)
        or (text[0].islower() and not any(item[0].islower() for item in items))
        or len(text.split()) > 1 + max((len(item.split()) for item in items), default=0)
    )
