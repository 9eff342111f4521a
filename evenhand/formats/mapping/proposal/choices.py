"""Columns of first, second and later choices."""

from __future__ import annotations

from collections import defaultdict

from evenhand.formats.mapping.document import mapping_flag
from evenhand.formats.mapping.lists import split_names
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Draft, named
from evenhand.formats.mapping.proposal.profile import Column, repeat_within_rows, sharing_values
from evenhand.formats.mapping.proposal.responses import (
    finish_responses,
    holds_lists,
)
from evenhand.formats.options import Layout
from evenhand.formats.vocabulary.contents import Content
from evenhand.formats.vocabulary.opinions import asks_for_dislike
from evenhand.formats.vocabulary.words import is_only, mentions, nth, plain


def claim_headed_choices(draft: Draft) -> bool:
    series: defaultdict[str, dict[Column, int]] = defaultdict(dict)
    for column in draft.free:
        if found := _choice_in(column):
            series[found[1]][column] = found[0]
    wanted = [columns for words, columns in series.items() if not asks_for_dislike(words)]
    places = {column: place for columns in wanted for column, place in columns.items()}
    if not any(column.filled for column in places) and any(c.holds_answers for c in draft.free):
        places = {}
    if len(set(places.values())) < len(places):
        places = _one_series(draft, wanted)
    items = {text for column in places for text in column.vocabulary}
    lists = (names for text in items if len(names := split_names(text)) > 1)
    tied = any(items.issuperset(names) for names in lists)
    for column, place in places.items():
        draft.assign(column, "ticks" if tied else "choice", place)
    if not places and not draft.having("choice"):
        return False
    finish_responses(draft)
    return True


def claim_unheaded_choices(draft: Draft) -> bool:
    """Columns that draw on one set of names, where a row seldom has one name twice."""
    named_already = people.claim_names_by_heading(draft) or draft.having("email")
    texts = [
        c for c in draft.free if c.holds(Content.TEXT, Content.TIME, part=0.6) and not c.meaning
    ]
    own_label = [c for c in texts if list(map(plain, c.vocabulary)) == [plain(c.heading.label)]]
    graded = any(c.holds_answers and c.mentions("ranking", "rating") for c in draft.free)
    if len(own_label) > 1 and not graded:
        for column in own_label:  # A ticked box, as SurveyMonkey writes it.
            draft.assign(column, "choice")
        draft.say(own_label[0].place, "The ticked items were read as equally wanted.")
        finish_responses(draft)
        return True
    insisted = draft.options.layout is Layout.CHOICES
    texts = [
        c for c in texts if (named_already or c.position or nth(c.text)) and not c.heading.question
    ]
    columns = sharing_values(texts)
    if insisted and not (columns and draft.frame.heading_rows):
        columns = texts
    if not columns or (repeat_within_rows(columns) and not insisted):
        return False
    unheaded = not any(column.text for column in columns[1:])
    if unheaded:  # A last choice that only one person made has nothing in common with the rest.
        columns += [c for c in texts if c.position > columns[-1].position and not c.text]
    stems = {(nth(column.text) or (0, column.text))[1] for column in columns}
    numbered = len(stems) == 1 and not mentions(stems.pop(), "period", "when")
    if asks_for_dislike(columns[0].text) or not (unheaded or numbered or insisted):
        draft.ask_role(
            columns,
            f"Do {named(c.heading.key for c in columns)} hold choices, the first on the left, or "
            "answers about the items in their headings? Pass --layout choices or --layout "
            "people-in-rows.",
        )
    elif not insisted:
        keys = named(column.heading.key for column in columns)
        draft.say(columns[0].place, f"{keys} were read as first, second and later choices.")
    elif not (unheaded or numbered or named_already) and draft.given.headings is None:
        advice = f"Pass {mapping_flag(headings=[])} if they are someone's choices."
        keys = named(column.heading.key for column in columns)
        draft.say(columns[0].place, f"{keys} were taken as headings. {advice}")
    numbers = [(nth(column.text) or (0,))[0] for column in columns]
    places = numbers if numbered and all(numbers) else range(1, len(columns) + 1)
    for column, place in zip(columns, places, strict=True):
        draft.assign(column, "choice", place)
    finish_responses(draft)
    return True


def _choice_in(column: Column) -> tuple[int, str] | None:
    """The number of the choice, and the heading's other words."""
    found = nth(column.heading.label)
    if not found or not found[0] or column.heading.label.isdigit():
        return None
    place, words = found
    names_items = column.holds(Content.TEXT, Content.TIME, part=0.3)
    if names_items or not column.filled:
        fits = mentions(words, "choice") or (names_items and not words)
        fits = fits and not holds_lists(column, "top")
    else:
        fits = is_only(words.removeprefix("your "), "choice") and not column.holds(Content.OPINION)
    return (place, f"{plain(column.heading.question)} {words}") if fits else None


def _one_series(draft: Draft, series: list[dict[Column, int]]) -> dict[Column, int]:
    """Of two sets of choices, one may be the reasons for the other."""
    recurring = [columns for columns in series if sharing_values(columns)]
    if len(recurring) == 1 and len(set(recurring[0].values())) == len(recurring[0]):
        return recurring[0]
    columns = [column for columns in series for column in columns]
    first = {column.heading.key: f"choice {place}" for column, place in series[0].items()}
    roles = {column.heading.key: "ignore" for column in columns} | first
    draft.ask_role(
        columns,
        f"There is more than one set of choices: {named(c.heading.key for c in columns)}. Which "
        f"counts? Pass {mapping_flag(columns=roles)} for the first.",
    )
    return dict.fromkeys(columns, 1)
