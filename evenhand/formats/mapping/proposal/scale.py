"""A scale for the answers that a table holds."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import SET_APART, Direction, Scale, mapping_flag
from evenhand.formats.mapping.proposal.direction import direction
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.mapping.proposal.remarks import with_remarks
from evenhand.formats.names import fold
from evenhand.formats.sheets.cells import Cell, Value
from evenhand.formats.vocabulary import opinions
from evenhand.formats.vocabulary.contents import number_in
from evenhand.formats.vocabulary.words import mentions

_MOST_WORDS = 30
"""Of a scale that is offered to be put in order. A column with more holds free text."""


def propose_scale(draft: Draft) -> bool:
    """Completes the draft's scale, and returns whether any answers are numbers."""
    scale = _with_the_key(draft, draft.scale)
    listed = scale.meanings
    words: dict[str, Cell] = {}
    numbers = []
    for cell in draft.distinct("answers"):
        if fold(cell.text) in listed or cell.type == "broken":
            continue
        if number_in(Value(cell.text, cell.type), draft.frame.body.decimal) is None:
            words.setdefault(fold(cell.text), cell)
        else:
            numbers.append(cell)
    if numbers:
        scale = direction(draft, numbers, scale)
        _warn_of_blanks_below_zero(draft, numbers, scale)
    if words:
        scale = _with_words(draft, list(words.values()), scale, bool(numbers))
    draft.scale = with_remarks(draft, scale)
    return bool(numbers)


def _with_the_key(draft: Draft, scale: Scale) -> Scale:
    """A mark that the sheet's own key calls impossible bars the item."""
    key = draft.frame.key
    barred = [mark for mark in key if opinions.bars(key[mark]) and mark not in scale.meanings]
    if barred and (columns := draft.having("answers")):
        draft.say(columns[0].place, f"As the key says, {named(barred)} bars the item.")
        return scale.setting_apart({"cannot": barred})
    return scale


def _warn_of_blanks_below_zero(draft: Draft, cells: Sequence[Cell], scale: Scale) -> None:
    """Whoever gives minus points for some items may mean 0 for those left blank."""
    if scale.numbers is not Direction.HIGHEST_FIRST or "" in scale.meanings:
        return
    points = {c: number_in(Value(c.text, c.type), draft.frame.body.decimal) or 0 for c in cells}
    against = sorted((c for c in cells if points[c] < 0), key=points.__getitem__, reverse=True)
    if against and (draft.is_long or not all(all(c.texts) for c in draft.having("answers"))):
        flag = mapping_flag(scale={"order": ["", *(cell.text for cell in against)]})
        told = f"No answer was read as less wanted than {against[-1].text}."
        draft.say(against[-1].place, f"{told} Pass {flag} to put it above the minus points.")


def _with_words(draft: Draft, cells: Sequence[Cell], scale: Scale, beside_numbers: bool) -> Scale:
    barring = any(mentions(question, "barring") for question in draft.remarks)
    if barring and all(opinions.is_yes_or_no(c.text) or fold(c.text) == "x" for c in cells):
        noes = [cell.text for cell in cells if opinions.opinion(cell.text) == opinions.NO]
        yeses = [cell.text for cell in cells if cell.text not in noes]
        if yeses:
            draft.say(cells[0].place, f"As the question asks, {named(yeses)} bars the item.")
        return scale.setting_apart({"cannot": yeses, "unranked": noes})
    worths = {cell.text: _worth(draft, cell.text, cells, beside_numbers) for cell in cells}
    scale = scale.setting_apart({n: [w for w in worths if worths[w] == n] for n in SET_APART})
    graded = {word: worth for word, worth in worths.items() if not isinstance(worth, str)}
    if not graded:
        return scale
    place = next(cell.place for cell in cells if cell.text in graded)
    tiers = defaultdict(list)
    for word, worth in graded.items():
        tiers[worth].append(word)
    sure = None not in tiers and not beside_numbers and not scale.order
    # Two words of one worth may be two steps of a scale, unless they are ways to say yes or no.
    sure = sure and all(len(t) == 1 or all(map(opinions.is_yes_or_no, t)) for t in tiers.values())
    sure = sure and not barring and not any(map(opinions.asks_for_dislike, draft.remarks))
    if not sure or graded.keys() & set(draft.given.scale.unplaced):
        guess = sorted(graded, key=lambda word: (-(graded[word] or 0), fold(word)))
        _ask_about(draft, place, guess, scale, beside_numbers)
        return replace(scale, unplaced=tuple(guess[:_MOST_WORDS]))
    scale = _with_blanks(draft, scale, {w or 0: tuple(tier) for w, tier in tiers.items()})
    draft.say(place, f"{_told(scale)} Pass --mapping to change that.")
    return scale


def _worth(
    draft: Draft, word: str, cells: Sequence[Cell], beside_numbers: bool
) -> int | str | None:
    worth = opinions.opinion(word)
    others = [opinions.opinion(cell.text) for cell in cells if fold(cell.text) != fold(word)]
    if fold(word) == "x":
        return "cannot" if beside_numbers or others else _lone_cross(draft, cells[0])
    if worth == "indifferent" and any(isinstance(other, int) for other in others):
        return opinions.NEUTRAL
    if worth == opinions.NO and any(mentions(text, "availability") for text in draft.remarks):
        return "cannot"
    return worth


def _lone_cross(draft: Draft, cell: Cell) -> str | None:
    """An x bars an item, but in a grid that has nothing else it may be a tick."""
    columns = draft.having("answers")
    lines = [column.texts for column in columns]
    everyone = lines if draft.having("item") else zip(*lines, strict=True)
    if mentions(draft.frame.remarks, "ranking"):
        return "cannot"
    if draft.remarks or draft.is_form or all(any(line) for line in everyone):
        return None
    advice = f"Pass {mapping_flag(scale={'order': [cell.text]})} if it marks what is wanted."
    draft.say(cell.place, f"An x was read as an item that the person cannot take. {advice}")
    return "cannot"


def _with_blanks(draft: Draft, scale: Scale, tiers: dict[int, tuple[str, ...]]) -> Scale:
    """A blank comes after any offer and before any objection. In a poll, it bars the item."""
    polled = len(draft.frame.heading_rows) > 1 or any(
        w.startswith("(") for w in sum(tiers.values(), ())
    )
    if "" in scale.meanings:
        pass
    elif polled and {fold(word).strip("()") for word in sum(tiers.values(), ())} == {"ok"}:
        scale = replace(scale, cannot=(*scale.cannot, ""))
    elif max(tiers) < opinions.NEUTRAL:
        tiers = {opinions.NEUTRAL: ("",), **tiers}
    elif min(tiers) < opinions.IF_NEED_BE:
        tiers = {opinions.IF_NEED_BE - 1: ("",), **tiers}
    return replace(scale, order=tuple(tiers[worth] for worth in sorted(tiers, reverse=True)))


def _told(scale: Scale) -> str:
    def said(words: Sequence[str]) -> str:
        return " or ".join(quoted(word) if word else "a blank" for word in words)

    order = ", then ".join(map(said, scale.order))
    barred = f" The item is barred by {said(scale.cannot)}." if scale.cannot else ""
    return f"From the most wanted, the answers were read as {order}.{barred}"


def _ask_about(draft: Draft, place: str, words: list[str], scale: Scale, numbers: bool) -> None:
    shown = words[:_MOST_WORDS]
    if numbers or scale.order:
        question = f"What {'does' if len(words) == 1 else 'do'} {named(words)} mean here?"
        advice = (
            f'{mapping_flag(scale={"unranked": shown})} for no answer, or use "cannot" or "order"'
        )
    elif len(words) == 1:
        question = f"Does {named(words)} mark what is wanted, or what someone cannot take?"
        advice = f'{mapping_flag(scale={"order": shown})} for the first, or use "cannot"'
    else:
        question = f"In what order do {named(words, 8)} go, from the most wanted?"
        advice = f"{mapping_flag(scale={'order': shown})} with the answers in their right order"
        if not (draft.is_form or draft.options.subject):
            advice += ", or --as rota or absences if it says something else"
    draft.ask(place, f"{question} Pass {advice}.")
