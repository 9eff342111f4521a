"""Which way up a table's numbers are."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from evenhand.formats.mapping.document import NAME_ROLES, Direction, Scale, mapping_flag
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.sheets.cells import Cell, Value
from evenhand.formats.tables import ranks
from evenhand.formats.tables.profile import HALF, in_full
from evenhand.formats.vocabulary.contents import labelled, number_in
from evenhand.formats.vocabulary.opinions import anchors, asks_for_dislike, keyed_direction
from evenhand.formats.vocabulary.words import is_only, mentions, ordinal
from evenhand.solver.problem import Number

LOWEST, HIGHEST = Direction.LOWEST_FIRST, Direction.HIGHEST_FIRST
_LABELS_READ = 50
"""A scale whose steps have words has few of them."""
_MOSTLY_RANKINGS = 0.75
"""Of the people, since some always skip a number or use one twice."""
_LATEST_FIRST_RANK = 3
"""A ranking may have lost its first places with items that were withdrawn."""
_SHORTEST_SCALE, _USUAL_TOPS = 3, (1, 2, 3, 4, 5, 10)
"""Marks are given out of three to five, or ten."""
_LOWEST_FLAG = mapping_flag(scale={"numbers": LOWEST})


def direction(draft: Draft, cells: Sequence[Cell], scale: Scale) -> Scale:
    """The scale with its `numbers`, unless a question was asked. `cells` has each number once."""
    if draft.options.scores or scale.numbers:
        return replace(scale, numbers=HIGHEST if draft.options.scores else scale.numbers)
    decimal = draft.frame.body.decimal
    numbers = {number_in(Value(cell.text, cell.type), decimal) or 0 for cell in cells}
    low, top = min(numbers), max(numbers)
    columns = draft.having("answers")
    question = " ".join(draft.remarks or ([columns[0].text] if draft.is_long else []))
    context = f"{question}; {draft.frame.remarks}"
    key = [pair for cell in cells[:_LABELS_READ] if (pair := labelled(cell.text))] or anchors(
        context
    )
    key = key or (anchors(columns[0].text) if len(anchors(columns[0].text)) > 1 else [])
    against = asks_for_dislike(question) or mentions(question, "barring")
    ordinals = any(
        ordinal(cell.text) and not cell.text[-1].isdigit() for cell in cells[:_LABELS_READ]
    )
    rated = mentions(context, "rating") and not ordinals
    ranked = ordinals or mentions(context, "ranking")
    unread_key = len(key) > 1 or any(number >= top > 1 for number, _ in key)

    why = ""
    if found := keyed_direction(key, question, float(top)):
        why = "As the key says"
    elif against or (unread_key and not ordinals):
        found = None
    elif numbers <= {0, 1} and low == 0:
        found, why = HIGHEST, "Since there are only ones and zeros"
    elif draft.is_long and columns[0].meaning == "score":
        found, why = HIGHEST, "As these are scores"
    elif not rated:
        found, why = _by_shape(draft, top, ranked)

    place = columns[0].place
    if found is None:
        draft.ask(
            place,
            f"The answers run from {low} to {top}, and nothing says which end is wanted. Is a "
            f"higher number more wanted, as with points? Pass --scores if so, or {_LOWEST_FLAG} "
            "if they are ranks.",
        )
    elif why:
        end, flag = ("highest", _LOWEST_FLAG) if found is HIGHEST else ("lowest", "--scores")
        draft.say(place, f"{why}, the {end} number was read as most wanted. Pass {flag} if not.")
    if found is LOWEST and low == 0 and any(line.count(0) > 1 for line in _lines(draft)):
        draft.say(place, "A 0 was read as no answer.")
        scale = replace(scale, unranked=(*scale.unranked, "0"))
    return replace(scale, numbers=found)


def _by_shape(draft: Draft, top: Number, ranked: bool) -> tuple[Direction | None, str]:
    lines = [line for line in _lines(draft) if line]
    items = _item_count(draft)
    if all(map(ranks.is_strict, lines)):
        unsaid = draft.remarks and not (ranked or mentions(" ".join(draft.remarks), "preference"))
        return LOWEST, "As these look like ranks" if unsaid or _is_only_a_preference(draft) else ""
    fitting = sum(
        ranks.is_ranking(line)
        or (
            len(set(line)) == len(line)
            and 1 <= min(line) <= _LATEST_FIRST_RANK
            and max(line) <= items
        )
        for line in lines
    )
    if ranked:
        return LOWEST, "" if fitting == len(lines) else "As these are called ranks"
    if fitting < _MOSTLY_RANKINGS * len(lines):
        return None, ""
    # Marks out of three, five or ten, given to enough items, look just like ranks with ties.
    tied = sum(len(set(line)) < len(line) for line in lines)
    like_ratings = tied and items > _SHORTEST_SCALE and top in _USUAL_TOPS
    by_chance = items > top + 2 or fitting < len(lines)
    if like_ratings and by_chance and (draft.is_form or draft.remarks) and tied > HALF * len(lines):
        return None, ""
    return LOWEST, "As these look like ranks" if like_ratings or fitting < len(lines) else ""


def _is_only_a_preference(draft: Draft) -> bool:
    """A column headed Preference holds points as often as ranks."""
    return draft.is_long and is_only(draft.having("answers")[0].text, "preference")


def _item_count(draft: Draft) -> int:
    if draft.is_long:
        return len(in_full(draft.frame, draft.having("item"))[0].vocabulary)
    return draft.frame.body.height if draft.having("item") else len(draft.having("answers"))


def _lines(draft: Draft) -> list[ranks.Line]:
    columns = draft.having("answers")
    skipped = {row for row, role in draft.rows.items() if role != "answers"}
    if not draft.is_long:
        if draft.having("item"):
            return ranks.down(in_full(draft.frame, columns), skipped)
        return ranks.across(columns, skipped)
    names = draft.having(*NAME_ROLES) or draft.having("email")
    lines: defaultdict[tuple[str, ...], list[Number]] = defaultdict(list)
    for name, numbers in zip(
        zip(*(column.texts for column in names), strict=True), ranks.across(columns), strict=True
    ):
        lines[name] += numbers
    return list(lines.values())
