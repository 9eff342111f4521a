"""Columns of first, second and later choices."""

from __future__ import annotations

import re
from collections import defaultdict

from evenhand.formats.lists import split_names
from evenhand.formats.mapping.document import NAME_ROLES, Use, mapping_flag
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit, named
from evenhand.formats.mapping.proposal.responses import finish_responses
from evenhand.formats.options import Layout
from evenhand.formats.tables.columns import holds_lists
from evenhand.formats.tables.frame import Frame
from evenhand.formats.tables.profile import (
    HALF,
    SOME,
    Column,
    profile,
    repeat_within_rows,
    sharing_values,
)
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.opinions import asks_for_dislike
from evenhand.formats.vocabulary.words import is_only, meaning, mentions, nth, ordinal, plain


def claim_headed_choices(draft: Draft) -> Fit | None:
    series: defaultdict[str, dict[Column, int]] = defaultdict(dict)
    for column in draft.free:
        if found := _choice_in(column):
            series[found[1]][column] = found[0]
    wanted = [columns for words, columns in series.items() if not asks_for_dislike(words)]
    places = {column: place for columns in wanted for column, place in columns.items()}
    unused = not any(c.filled for c in places) and any(c.holds_answers for c in draft.free)
    if unused or min(places.values(), default=1) > len(places) + 1:  # 24th and 25th are days.
        places = {}
    if len(set(places.values())) < len(places):
        places = _one_series(draft, wanted)
    items = {text for column in places for text in column.vocabulary}
    lists = (names for text in items if len(names := split_names(text)) > 1)
    tied = any(items.issuperset(names) for names in lists)
    for column, place in places.items():
        draft.assign(column, "ticks" if tied else "choice", place)
    if not places and not draft.having("choice"):
        return None
    finish_responses(draft)
    return Fit(Basis.FITS if _is_dated(draft) else Basis.NAMED, "its headings number the choices")


def claim_unheaded_choices(draft: Draft) -> Fit | None:
    """Columns that draw on one set of names, where a row seldom has one name twice."""
    if draft.having("item") or (draft.columns[0].meaning == "item" and not draft.options.layout):
        return None
    named_already = people.claim_names_by_heading(draft) or draft.having("email")
    texts = [
        c for c in draft.free if c.holds(Content.TEXT, Content.TIME, part=HALF) and not c.meaning
    ]
    if _claim_boxes(draft, texts):
        return Fit(Basis.SHAPED, "each ticked box repeats its heading")
    insisted = draft.options.layout is Layout.CHOICES
    texts = [
        c for c in texts if (named_already or c.position or nth(c.text)) and not c.heading.question
    ]
    columns = sharing_values(texts)
    if insisted and not (columns and draft.frame.heading_rows):
        columns = texts
    if _claim_sessions(draft, columns):
        return Fit(Basis.SHAPED, "numbered columns draw on one set of names")
    if not columns or (repeat_within_rows(columns) and not insisted):
        return None
    unheaded = not any(column.text for column in columns[1:])
    # A last choice that only one person made has nothing in common with the rest.
    columns += [c for c in texts if unheaded and c.position > columns[-1].position and not c.text]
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
    dated = _is_dated(draft) or all(names_a_time(column.text) for column in columns)
    return Fit(Basis.FITS if dated else Basis.SHAPED, "its columns draw on one set of names")


def _is_dated(draft: Draft) -> bool:
    """Whether nothing but a date tells the rows apart, as in a rota's First and Second on call."""
    labels = draft.having(*NAME_ROLES, "email", "time") or draft.columns[:1]
    return not draft.is_form and all(
        c.mostly(names_a_time) or is_only(c.text, "period") for c in labels
    )


def _claim_boxes(draft: Draft, texts: list[Column]) -> bool:
    """SurveyMonkey writes a box's own label under it where it was ticked."""
    boxes = [c for c in texts if list(map(plain, c.vocabulary)) == [plain(c.heading.label)]]
    graded = any(c.holds_answers and c.mentions("ranking", "rating") for c in draft.free)
    if len(boxes) < 2 or graded:
        return False
    for column in boxes:
        draft.assign(column, "choice")
    draft.say(boxes[0].place, "The ticked items were read as equally wanted.")
    finish_responses(draft)
    return True


def _claim_sessions(draft: Draft, columns: list[Column]) -> bool:
    """Several sets of choices, such as Early 1, Early 2, Late 1 and Late 2."""
    series: defaultdict[str, dict[Column, int]] = defaultdict(dict)
    for column in columns:
        place, stem = nth(column.text) or (0, "")
        series[stem][column] = place
    numbered = all(len(set(own.values()) - {0}) == len(own) > 1 for own in series.values())
    if len(series) < 2 or not numbered or any(repeat_within_rows(list(s)) for s in series.values()):
        return False
    for column, place in _one_series(draft, list(series.values())).items():
        draft.assign(column, "choice", place)
    finish_responses(draft)
    return True


def run_down(frame: Frame) -> bool:
    """Whether each column is one person's choices."""
    first, *rest = profile(frame)
    if not frame.heading_rows or not all(c.holds(Content.TEXT) and not c.meaning for c in rest):
        return False
    places = [ordinal(value.text) for value in first.values if meaning(value.text) != "total"]
    chosen = first.meaning == "rank" or is_only(first.text, "choice") or not first.text
    spelt_out = not any(text.isdigit() for text in first.texts)
    numbered = places == list(range(1, len(places) + 1))
    return numbered and (chosen or spelt_out) and len(sharing_values(rest)) > 1


def _choice_in(column: Column) -> tuple[int, str] | None:
    """The number of the choice, and the heading's other words."""
    session = re.fullmatch(r"(\D+ \d+)\W+([^\W\d]\D*\d\D*|\d\D+)", column.heading.label)
    found = nth(session[2] if session else column.heading.label)
    asked = session[1] if session else column.heading.question
    if not found or not found[0] or column.heading.label.isdigit():
        return None
    place, words = found
    names_items = column.holds(Content.TEXT, Content.TIME, part=SOME)
    if names_items or not column.filled:
        fits = mentions(words, "choice") or (names_items and not words)
        fits = fits and not holds_lists(column, "top")
    else:
        fits = is_only(words.removeprefix("your "), "choice") and not column.holds(Content.OPINION)
    return (place, f"{plain(asked)} {words}") if fits else None


def _one_series(draft: Draft, series: list[dict[Column, int]]) -> dict[Column, int]:
    """Of two sets of choices, one may be the reasons for the other."""
    recurring = [columns for columns in series if sharing_values(columns)]
    if len(recurring) == 1 and len(set(recurring[0].values())) == len(recurring[0]):
        return recurring[0]
    draft.ask_which(
        "There is more than one set of choices. Which counts?",
        *(
            (named(c.heading.key for c in own), {c: Use("choice", n) for c, n in own.items()})
            for own in series
        ),
    )
    return {column: 1 for columns in series for column in columns}
