"""A long table, with a row for each person and item."""

from __future__ import annotations

import re
from collections import defaultdict
from itertools import combinations

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import NAME_ROLES, mapping_flag
from evenhand.formats.mapping.proposal import people
from evenhand.formats.mapping.proposal.draft import Basis, Draft, Fit
from evenhand.formats.options import Layout
from evenhand.formats.tables.columns import is_about_the_row
from evenhand.formats.tables.profile import Column, in_full
from evenhand.formats.tables.ranks import is_ranking
from evenhand.formats.vocabulary.contents import Content, number_in

_MOST_COLUMNS = 12
"""A long table is narrow, and in a wide one some pair of columns is crossed by chance."""
_REPEATING = 0.75
"""Names for each pair, at most. One person who answered twice does not make a table long."""
_DISTINCT = 0.9
"""Pairs for each row, at least, leaving room for an entry that was made twice."""
_ANSWER_TOPICS = ("ranking", "rating", "preference", "choice")
_NOT_NAMES = ("surname", "categories", "groups", "aside", "serial", "share", "measure")


def claim_entries(draft: Draft) -> Fit | None:
    headed = _by_heading(draft)
    if not (columns := headed or _by_structure(draft)):
        return None
    person, item, answer = columns
    person, number = _namesakes(draft, person, [c for c in draft.free if c not in (item, answer)])
    if person.meaning == "first name" or any(c.meaning == "surname" for c in draft.free):
        draft.assign(item, "item")
        people.claim_names_by_heading(draft)
    for column, role in ((person, "person"), (item, "item"), (answer, "answers")):
        draft.assign(column, role)
    if number:
        draft.assign(number, "id")
        told = f"Some people share a name, so each has their {quoted(number.text)} after it."
        draft.say(number.place, told)
    people.claim_details(draft)
    return Fit(Basis.NAMED if headed else Basis.SHAPED, "each row pairs a person with an item")


def _namesakes(draft: Draft, person: Column, free: list[Column]) -> tuple[Column, Column | None]:
    """The column of names, and one of members' numbers if only that tells two of them apart."""
    numbers = [c for c in free if c.mentions("person") and is_about_the_row(c)]
    names = [c for c in free if c.mentions("name")] if person in numbers else [person]
    if not (numbers and names) or draft.having("id", "email"):
        return person, None
    pairs = set(zip(*(c.texts for c in in_full(draft.frame, [names[0], numbers[0]])), strict=True))
    shared = len({name for name, _ in pairs}) < len(pairs) == len({number for _, number in pairs})
    return (names[0], numbers[0]) if shared else (person, None)


def _by_heading(draft: Draft) -> tuple[Column, Column, Column] | None:
    def headed(roles: tuple[str, ...], *meanings: str) -> Column | None:
        found = [c for m in meanings for c in draft.free if c.meaning == m]
        return max(draft.having(*roles) or found, key=lambda c: c.filled > 0, default=None)

    person = headed(NAME_ROLES, "person", "first name")
    item, answer = headed(("item",), "item"), headed(("answers",), "rank", "score")
    if person and item and not answer:
        rest = [c for c in draft.free if c not in (person, item) and c.holds_answers]
        repeated = len(person.vocabulary) < person.filled and len(item.vocabulary) < item.filled
        insisted = draft.options.layout is Layout.LONG or {person, item} <= draft.pinned
        answer = _answer_among(rest) if repeated or insisted else None
    return (person, item, answer) if person and item and answer else None


def _by_structure(draft: Draft) -> tuple[Column, Column, Column] | None:
    """Two columns whose values repeat but whose pairs do not, and a third with the answers."""
    candidates = [c for c in draft.open_to("person", "item", "email", "answers") if c.filled]
    if len(candidates) > _MOST_COLUMNS:
        return None
    names = [c for c in candidates if _may_name(c)]
    names.sort(key=lambda c: (c.holds(Content.NUMBER), c.holds(Content.ADDRESS)))
    asked = [
        c
        for c in candidates
        if c.mentions(*_ANSWER_TOPICS)
        and not c.mentions("name")
        and not (c.is_unique and c.holds(Content.TEXT))
    ]
    for a, b in combinations([c for c in names if c not in asked], 2):
        rest = [c for c in candidates if c not in (a, b)]
        answers = [c for c in rest if c in asked or (c.holds_answers and c not in names)]
        answer = _answer_among(answers or (rest if len(rest) == 1 else []))
        one_each = any(c.meaning == "person" and len(c.vocabulary) == c.filled for c in candidates)
        # Columns that draw on the same words are a grid's.
        alike = any(
            not c.vocabulary.keys().isdisjoint(n.vocabulary)
            for n in (a, b)
            for c in rest
            if c.holds(Content.TEXT) and c in names and not c.mentions("person", "name", "item")
        )
        if answer and not (one_each or alike) and _are_crossed(a, b):
            return (*_which_is_which(draft, a, b, answer), answer)
    return None


def _may_name(column: Column) -> bool:
    # "Project" may head the numbers of projects, but "Project 2" heads the ranks of one.
    numbered = column.mentions("person", "item") and not re.search(r" (\d+|[A-Z])$", column.text)
    worded = column.holds(Content.TEXT, Content.ADDRESS, Content.TIME)
    return column.is_full and column.meaning not in _NOT_NAMES and (worded or numbered)


def _answer_among(columns: list[Column]) -> Column | None:
    asked = [c for c in columns if c.mentions(*_ANSWER_TOPICS)]
    found = asked or [c for c in columns if not c.meaning and not c.mentions("about", "period")]
    return found[0] if len(found) == 1 else None


def _are_crossed(a: Column, b: Column) -> bool:
    pairs, sizes = (
        len(set(zip(a.texts, b.texts, strict=True))),
        (len(a.vocabulary), len(b.vocabulary)),
    )
    said = any(
        p.mentions("person", "name") and i.mentions("item") and len(p.vocabulary) < pairs
        for p, i in ((a, b), (b, a))
    )
    repeats = min(sizes) <= _REPEATING * pairs and (said or max(sizes) < pairs)
    # Two columns of choices draw on the same items.
    apart = said or a.vocabulary.keys().isdisjoint(b.vocabulary)
    return apart and pairs >= _DISTINCT * len(a.texts) and repeats


def _which_is_which(draft: Draft, a: Column, b: Column, answer: Column) -> tuple[Column, Column]:
    def is_person(column: Column) -> tuple[int, int]:
        role = draft.uses[column].role if column in draft.uses else None
        said = column.mentions("person") or column.meaning in ("person", "first name")
        given = (role in ("person", "email")) - (role == "item")
        return given, said - column.mentions("item")

    if is_person(a) != is_person(b):
        return (a, b) if is_person(a) > is_person(b) else (b, a)
    person, item = (b, a) if _each_ranks(b, answer) else (a, b)
    if _each_ranks(a, answer) != _each_ranks(b, answer):
        taken = f"By the ranks, {quoted(person.heading.key)} was taken to hold the people."
        draft.say(person.place, f"{taken} Pass {_flag(item, person)} if it holds the items.")
    else:
        question = f"Does {quoted(a.heading.key)} hold the people, or does {quoted(b.heading.key)}?"
        draft.ask_role([a, b], f"{question} Pass {_flag(a, b)}, or the reverse.")
    return person, item


def _flag(person: Column, item: Column) -> str:
    return mapping_flag(columns={person.heading.key: "person", item.heading.key: "item"})


def _each_ranks(names: Column, answer: Column) -> bool:
    lines = defaultdict(list)
    for name, value in zip(names.texts, answer.values, strict=True):
        if (number := number_in(value, ".")) is not None:
            lines[name].append(number)
    return bool(lines) and all(map(is_ranking, lines.values()))
