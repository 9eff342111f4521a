"""A cell that lists items, either in order or as they were ticked."""

from __future__ import annotations

from collections import Counter
from itertools import combinations

from evenhand.formats.faults import quoted
from evenhand.formats.lists import split_names
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, advise_role, named
from evenhand.formats.mapping.proposal.responses import finish_responses, is_against
from evenhand.formats.options import Layout
from evenhand.formats.tables.columns import holds_lists, shares_names
from evenhand.formats.tables.profile import Column
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.opinions import asks_for_dislike
from evenhand.formats.vocabulary.words import mentions

_OTHER_QUESTIONS = 2
"""A form may ask for an age and a year. More columns of numbers than that are a grid."""
_LISTS_COMPARED, _NAMES_COMPARED = 200, 30
"""Enough to find a disagreement, at a cost that grows with the square of the names."""
_AGREEMENT_BY_CHANCE, _AGREEMENT_OF_A_FORM = 3, 5
"""Pairs that come in the same order again. Free rankings do so five times in one case of 32."""


def _basis(draft: Draft) -> Basis:
    """Lists under a heading that asks for them count, whatever numbers other questions brought."""
    asked = [c for c in draft.free if c.mentions("ranking", "preference", "ticking")]
    in_grid = sum(c.holds_answers and not c.meaning for c in draft.free) > _OTHER_QUESTIONS
    lists = [c for c in asked if holds_lists(c) and not (is_against(c) or c.holds_answers)]
    if any(column.mentions("ranking") for column in lists):
        return Basis.NAMED
    return Basis.SHAPED if lists and not in_grid else Basis.FITS


def claim_ticked_grid(draft: Draft) -> Fit | None:
    """A grid of boxes, in which `Morning, Evening` under `[Monday]` ticks two items."""
    columns = [
        c for c in draft.free if c.heading.question and not c.holds(Content.NUMBER, Content.OPINION)
    ]
    if len(columns) < 2 or len({column.heading.question for column in columns}) > 1:
        return None
    texts = {text for column in columns for text in column.vocabulary}
    boxes = {name for text in texts for name in split_names(text)}
    several = any(len(split_names(text)) > 1 for text in texts) and len(boxes) < len(texts) + 1
    if not texts or not (several or all(map(names_a_time, boxes))):
        return None
    question = columns[0].heading.question
    role = (
        "cannot"
        if mentions(question, "barring")
        else "avoid"
        if asks_for_dislike(question)
        else "ticks"
    )
    for column in columns:
        draft.assign(column, role, name=column.heading.label)
    meant = {"ticks": "equally wanted", "avoid": "least wanted", "cannot": "barred"}[role]
    draft.say(columns[0].place, f"Each box was taken as an item, and the ticked ones as {meant}.")
    finish_responses(draft)
    return Fit(Basis.SHAPED, "its cells list boxes that were ticked")


def claim_lists(draft: Draft) -> Fit | None:
    if draft.having("item") or (draft.columns[0].meaning == "item" and not draft.having("person")):
        return None
    basis = _basis(draft)
    people.claim_names_by_heading(draft)
    lists = [c for c in draft.free if holds_lists(c) and not is_against(c)]
    asked = [c for c in lists if c.mentions("ranking", "preference", "ticking", "choice")]
    insisted = draft.options.layout is Layout.FORM_RANKING
    if not (asked or insisted) and not (draft.is_narrow or draft.is_form):
        lists = [column for column in lists if shares_names(column)]
    given = draft.having("ranking", "ticks")
    lists = [] if given else asked or [c for c in lists if shares_names(c)] or lists
    if len(lists) > 1:
        advice = advise_role(lists[:1], "ranking", 'to read the first in order; "ticks" ties them')
        question = f"Which of {named(c.heading.key for c in lists)} says what people want?"
        draft.ask_role(lists, f"{question} {advice}")
    elif lists:
        _order_or_ticks(draft, lists[0], insisted)
    elif not (given or draft.having("avoid") or _only_against(draft)):
        return None
    finish_responses(draft)
    return Fit(basis, "a cell lists several items")


def _only_against(draft: Draft) -> bool:
    asked = [c for c in draft.free if is_against(c) and not c.meaning and c.filled]
    return any(map(shares_names, asked))


def _order_or_ticks(draft: Draft, column: Column, insisted: bool) -> None:
    """A form lists ticks in its own order, so two people never disagree about a pair."""
    lists = [split_names(text) for text in column.texts[:_LISTS_COMPARED] if text]
    pairs = Counter(pair for names in lists for pair in combinations(names[:_NAMES_COMPARED], 2))
    disagree = any(pair[::-1] in pairs for pair in pairs)
    complete = len({frozenset(names) for names in lists}) == 1
    agreeing = 0 if disagree or complete else pairs.total() - len(pairs)
    as_ranked = agreeing < _AGREEMENT_BY_CHANCE and any(";" in text for text in column.texts)
    key = quoted(column.heading.key)
    in_order = column.mentions("ranking") and (disagree or not column.mentions("ticking"))
    if insisted or in_order or any(" > " in text for text in column.texts):
        draft.assign(column, "ranking")
    elif column.mentions("ticking") or agreeing >= _AGREEMENT_OF_A_FORM:
        draft.assign(column, "ticks")
        advice = advise_role([column], "ranking", "if they are in order")
        draft.say(column.place, f"The items in {key} were read as equally wanted. {advice}")
    elif (disagree or as_ranked) and (complete or column.mentions("preference", "choice")):
        draft.assign(column, "ranking")
        advice = advise_role([column], "ticks", "if they are equally wanted")
        draft.say(column.place, f"The items in {key} were read in order, the best first. {advice}")
    else:
        advice = advise_role([column], "ticks", 'if they tie, or "ranking" if they are in order')
        draft.ask_role([column], f"Are the items in {key} in order, or equally wanted? {advice}")
