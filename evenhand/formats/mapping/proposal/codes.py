"""What the marks mean in a rota, or on a sheet of who is free."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace
from statistics import median_low

from evenhand.formats.mapping.document import Duty, mapping_flag, write_scale
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell
from evenhand.formats.tables.timetable import UNNAMED_DUTY
from evenhand.formats.vocabulary import shifts
from evenhand.formats.vocabulary.shifts import Mark, is_nobody, mark_of, names_in
from evenhand.formats.vocabulary.words import mentions

_USUAL_TURNS = 5
"""Where most people have had so many turns, a name with only one may be no name."""


def propose_codes(draft: Draft) -> Mapping[str, Duty]:
    """Completes the draft's scale, and returns what each code of a duty stands for."""
    if draft.having("availability"):
        _free_or_not(draft)
    elif draft.having("duties"):
        return {**_shifts_or_not(draft), **draft.given.duties}
    elif not draft.having("away from"):
        _names_or_not(draft)
    return draft.given.duties


def _shifts_or_not(draft: Draft) -> dict[str, Duty]:
    cells, key = draft.distinct("duties"), draft.frame.key
    listed = {*draft.scale.meanings, *map(fold, draft.given.duties)}
    alone, codes = {fold(cell.text) for cell in cells}, dict[str, Cell]()
    for cell in cells:
        for part in shifts.duties_in(cell.text, alone, listed):
            if fold(part) not in listed and part not in draft.known.items:
                codes.setdefault(fold(part), cell._replace(text=part))
    if (tick := shifts.only_tick(alone)) in codes:
        _say_nobody(draft, [cell for code, cell in codes.items() if code != tick])
        draft.scale = replace(draft.scale, order=((codes[tick].text,),))
        draft.say(codes[tick].place, f"Each {named([codes[tick].text])} was counted as one duty.")
        return {codes[tick].text: Duty(UNNAMED_DUTY)}
    off = {code: c for code, c in codes.items() if code == "0" or is_nobody(key.get(code, c.text))}
    _say_nobody(draft, list(off.values()))
    days = [set(row) for row in zip(*(c.texts for c in draft.having("duties")), strict=True)]
    rested = bool(draft.scale.unranked or draft.scale.away) or any("" in day for day in days)
    unclear = [
        cell
        for code, cell in codes.items()
        if cell.text in draft.given.scale.unplaced
        or not (code in off or code in key or shifts.is_plainly_work(cell.text, days, rested))
    ]
    if words := [cell.text for cell in unclear]:
        idle = [word for word in words if shifts.may_be_off(word)]
        worked = [word for word in words if word not in idle]
        guess = f"{named(idle, 12)} off" if idle else "all as shifts"
        advice = (
            f'{_flag(draft, worked, unranked=idle)} for {guess}. Shifts go in "order", days off '
            'in "unranked", and leave for which nothing is owed in "away"'
        )
        each = f"each of {named(words, 12)}" if words[1:] else named(words)
        _ask(draft, unclear, f"Is {each} a shift, or a day off?", advice)
    return {}


def _names_or_not(draft: Draft) -> None:
    """A name that comes up once, where the others keep coming round, may be no name."""
    listed = {*draft.scale.meanings, *map(fold, draft.given.people)}
    texts = (text for column in draft.having("duty", "person") for text in column.texts)
    turns = Counter(name for text in texts for name in names_in(text)[1])
    cells = {
        fold(name): cell._replace(text=name)
        for cell in draft.distinct("duty", "person")[::-1]
        for name in ([cell.text] if is_nobody(cell.text) else names_in(cell.text)[1])
        if fold(name) not in listed and name not in draft.known.people
    }
    # Among names, AL is somebody's initials.
    nobody = {key: c for key, c in cells.items() if is_nobody(c.text) and len(key) != len("AL")}
    nobody |= {key: cell for key, cell in cells.items() if key in ("no", "na", "--")}
    off = [c.heading.cell for c in draft.having("duty") if shifts.is_day_off(c.text)]
    duties = (*draft.distinct("item"), *off)
    idle = (c for c in duties if is_nobody(c.text) and fold(c.text) not in listed)
    _say_nobody(draft, list((nobody | {fold(cell.text): cell for cell in idle}).values()))
    once = [cell for key, cell in cells.items() if turns[key] == 1 and key not in nobody]
    if not once or median_low(turns[name] for name in turns.elements()) < _USUAL_TURNS:
        once = []
    odd = [c for key, c in cells.items() if key not in nobody and shifts.is_no_name(c.text)]
    if words := [cell.text for cell in odd or once]:
        flags = [mapping_flag(people=[*draft.given.people, *words]), _flag(draft, unranked=words)]
        why = "may be no name" if odd else "had only one turn"
        question = f"{named(words)} {why}. Is that a person, or a remark?"
        _ask(draft, odd or once, question, " or ".join(flags[::-1] if odd else flags))


def _say_nobody(draft: Draft, cells: Sequence[Cell]) -> None:
    draft.scale = draft.scale.setting_apart({"unranked": [cell.text for cell in cells]})
    if worded := [cell.text for cell in cells if cell.text.isalnum() or cell.text[1:]]:
        draft.say(cells[0].place, f"Where it says {named(worded, 8)}, nobody was counted.")
    leave = [
        c.text for c in cells if mark_of(draft.frame.key.get(fold(c.text), c.text)) is Mark.LEAVE
    ]
    if leave and draft.having("duties"):
        advice = f"Pass {_flag(draft, away=leave)} if nothing is owed for those days."
        draft.say(cells[0].place, f"Whoever has {named(leave)} still owes their share. {advice}")


def _free_or_not(draft: Draft) -> None:
    columns, listed = draft.having("availability"), bool(draft.having("person", "first name"))
    asked = f"{draft.frame.remarks} {columns[0].text if listed else ''}"
    against = mentions(asked, "leave", "barring")
    found: defaultdict[str, list[Cell]] = defaultdict(list)
    for key, cell in {fold(c.text): c for c in draft.distinct("availability")}.items():
        if key not in draft.scale.meanings:
            found[shifts.presence(draft.frame.key.get(key, cell.text), against)].append(cell)
    unclear = found.pop("unplaced", [])
    words = {name: tuple(cell.text for cell in own) for name, own in found.items()}
    order = tuple(filter(None, (*draft.scale.order, words.get("order", ()))))
    draft.scale = scale = replace(draft.scale.setting_apart(words), order=order)
    if unclear:
        noes = [cell.text for cell in unclear if fold(cell.text) in shifts.NOES]
        yeses = [cell.text for cell in unclear if cell.text not in noes]
        absent = {"away" if mentions(asked, "leave") else "cannot": yeses}
        flags = [
            f"{_flag(draft, yeses, cannot=noes)} if they are",
            f"{_flag(draft, noes, **absent)} if they are not",
        ]
        question = f"Where it says {named(yeses or noes, 8)}, is the person free that day?"
        _ask(
            draft, unclear, question, ", or ".join(flags[::-1] if against or scale.order else flags)
        )
    else:
        offered = bool(scale.order) and not (scale.cannot or scale.away or listed)
        blanks = [*words.get("blank", ()), *([] if "" in scale.meanings else [""])]
        draft.scale = scale.setting_apart({"cannot" if offered else "unranked": blanks})
        blank = "not free" if draft.scale.meanings[""] in ("cannot", "away") else "free"
        draft.say(columns[0].place, f"A blank was read as {blank}, and any mark as a whole day.")


def _ask(draft: Draft, cells: Sequence[Cell], question: str, advice: str) -> None:
    draft.ask(cells[0].place, f"{question} Pass {advice}.")
    draft.scale = draft.scale.setting_apart({"unplaced": [cell.text for cell in cells]})


def _flag(draft: Draft, order: Sequence[str] = (), **lists: Sequence[str]) -> str:
    """With what was given before, since a later list takes the place of an earlier one."""
    given = draft.given.scale
    scale = replace(given, order=(*given.order, *((word,) for word in order)), unplaced=())
    return mapping_flag(scale=write_scale(scale.setting_apart(lists)))
