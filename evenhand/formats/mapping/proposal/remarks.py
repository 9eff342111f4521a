"""What people write in place of a name: "don't mind" among choices, or "closed" in a rota."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Collection
from statistics import median_low

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import LIST_ROLES, ROTA_ROLES, Scale, mapping_flag
from evenhand.formats.mapping.lists import split_people
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.vocabulary.opinions import opinion
from evenhand.formats.vocabulary.words import is_only, plain

_NOBODY = re.compile(
    r"|x|no|tb[acd]|closed|open|vacant|nobody|no one|all|everyone|cancell?ed|(bank )?holidays?|"
    r"break|skip(ped)?|personne|ferme|ferie|vacances|tous|niemand|ferien|feiertag|alle|nadie|"
    r"cerrado|festivo|todos|chiuso|tutti|ninguem|feriado|vakantie|gesloten|iedereen"
)
_IN_A_REMARK = re.compile(
    r"\b(i|me|any\w*|mind|care|pref\w*|idea|matter|sure|know|fine|happy|all|je|ich|alles|tout|"
    r"todo|tutto|tudo|ik)\b"
)


def with_remarks(draft: Draft, scale: Scale) -> Scale:
    listed = {*scale.meanings, *map(fold, (*draft.given.items, *draft.given.people))}
    if draft.having(*ROTA_ROLES):
        return scale.setting_apart(_in_a_rota(draft, listed))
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
    if not alone or sum(len(row) > 1 for row in rows) * 2 < len(rows):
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
        or bool(_IN_A_REMARK.search(plain(text)))
        or any(line.count(fold(text)) > 1 for line in lines)
        or (text[0].islower() and not any(item[0].islower() for item in items))
        or len(text.split()) > 1 + max((len(item.split()) for item in items), default=0)
    )


def _in_a_rota(draft: Draft, listed: Collection[str]) -> dict[str, list[str]]:
    """A name that comes up once, where the others keep coming round, may be no name."""
    columns = draft.having("duty", "duties") or draft.having("person")
    turns = Counter(n for column in columns for text in column.texts for n in split_people(text))
    cells = {
        fold(name): cell._replace(text=name)
        for cell in draft.distinct("duty", "duties", "person")[::-1]
        for name in ([cell.text] if is_nobody(cell.text) else split_people(cell.text))
        if fold(name) not in listed and name not in draft.known.people
    }
    nobody = [cell.text for cell in cells.values() if is_nobody(cell.text)]
    if worded := [text for text in nobody if len(text) > 1]:
        draft.say(columns[0].place, f"Where it says {named(worded)}, nobody was counted.")
    once = [cell for key, cell in cells.items() if turns[key] == 1 and cell.text not in nobody]
    usual = median_low(turns[name] for name in turns.elements()) if once else 0
    if usual < 5 or draft.having("duties"):
        return {"unranked": nobody}
    words = [cell.text for cell in once]
    draft.ask(
        once[0].place,
        f"{named(words)} had only one turn. Is that a person, or a remark? "
        f"Pass {mapping_flag(people=words)} or {mapping_flag(scale={'unranked': words})}.",
    )
    return {"unranked": nobody, "unplaced": words}


def is_nobody(text: str) -> bool:
    said = is_only(text, "day off") or _NOBODY.fullmatch(plain(text))
    return bool(said) or opinion(text) == "unranked"
