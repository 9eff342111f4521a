"""Which columns of a grid hold the answers, where a form asked several questions."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.document import Use
from evenhand.formats.mapping.proposal.draft import Draft
from evenhand.formats.names import fold
from evenhand.formats.tables import ranks
from evenhand.formats.tables.profile import HALF, SOME, Column, sharing_values
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.words import mentions, plain

# How Qualtrics, Microsoft Forms and others join a question to an item, without brackets.
_JOINTS = (r"(.+) [-–—] (.+)", r"(.+?) [-–—] (.+)", r"(.+?[?:.])\.? ?(\w.*)", r"(.+) ?/ ?(.+)")
_LONGEST_HEADING = 600
"""Those patterns take time with the square of a heading's length."""
_CODE = re.compile(r"(Q?\d+(?:[#.]\d+)?)_\d+", re.I)
_WORDS_OF_A_NAME = 3
"""Before a dash, as in "First floor bathroom - mirror". More words than these put a question."""


@dataclass(frozen=True)
class Question:
    text: str
    labels: dict[Column, str]

    @property
    def holds_numbers(self) -> bool:
        return any(column.holds(Content.NUMBER, part=SOME) for column in self.labels)


def questions_in(draft: Draft, columns: Sequence[Column]) -> list[Question]:
    """The questions that two or more of the columns have in common."""
    groups: defaultdict[str, dict[Column, str]] = defaultdict(dict)
    for column in columns:
        if column.heading.question:
            groups[fold(column.heading.question)][column] = column.heading.label
        elif code := _CODE.fullmatch(column.text):
            groups[fold(code[1])][column] = column.text
    for joint in _JOINTS:
        taken = {column for labels in groups.values() if len(labels) > 1 for column in labels}
        found = {
            c: re.fullmatch(joint, c.text[:_LONGEST_HEADING]) for c in columns if c not in taken
        }
        stems = Counter(fold(match[1]) for match in found.values() if match)
        for column, match in found.items():
            if match and stems[fold(match[1])] > 1 and _is_a_question(draft, match[1]):
                groups[fold(match[1])][column] = match[2]
    return [
        Question(next(iter(labels)).heading.question or text, labels)
        for text, labels in groups.items()
        if (len(labels) > 1 or names_a_time(text)) and _are_answers(list(labels))
    ]


def chosen_questions(draft: Draft, questions: Sequence[Question]) -> list[Question]:
    """The one that asks what people want, or several that differ only in the day."""
    if given := [q for q in questions if not draft.pinned.isdisjoint(q.labels)]:
        return given
    dated = sum(names_a_time(question.text) for question in questions) > HALF * len(questions)
    columns = [column for question in questions for column in question.labels if column.filled]
    on_one_scale = dated and (
        columns == sharing_values(columns) or all(c.holds(Content.OPINION) for c in columns)
    )
    if (on_one_scale or _differ_only_in_time(questions)) and not _each_is_a_ranking(questions):
        return list(questions)
    numbered = [question for question in questions if question.holds_numbers]
    asked = [q for q in questions if mentions(q.text, "ranking", "preference")]
    first, *rivals = [q for q in asked if q in numbered] or asked or numbered or questions
    if are_numbered(questions):
        first, *rivals = sorted(questions, key=lambda q: -sum(map(_holds_marks, q.labels)))
    ways = [(quoted(q.text), dict.fromkeys(q.labels, Use("answers"))) for q in (first, *rivals)]
    if rivals:
        draft.ask_which(
            f"Both {quoted(first.text)} and {quoted(rivals[0].text)} could say what people want. "
            "Does one of them count, or both, on one scale?",
            *ways,
            ("all", {column: use for _, uses in ways for column, use in uses.items()}),
        )
        draft.uses |= ways[0][1]
    elif are_numbered(questions):
        draft.ask_which(f"Does question {quoted(first.text)} say what people want?", *ways)
    return [first]


def _holds_marks(column: Column) -> bool:
    """As against the numbers of several boxes, such as `1,3`."""
    return all(text.isdigit() for text in column.vocabulary)


def are_numbered(questions: Sequence[Question]) -> bool:
    """Whether a survey was exported with codes such as Q6_1, which say nothing of what it asked."""
    return all(_CODE.fullmatch(column.text) for question in questions for column in question.labels)


def _is_a_question(draft: Draft, stem: str) -> bool:
    """As against the "Kitchen" of "Kitchen - floor", which is part of an item's name."""
    asks = stem.rstrip(".").endswith("?") or mentions(stem, "ranking", "rating", "preference")
    return (
        (asks and (draft.is_form or " " in stem))
        or len(stem.split()) > _WORDS_OF_A_NAME
        or names_a_time(stem)
    )


def _are_answers(columns: list[Column]) -> bool:
    answered = [column for column in columns if column.filled]
    return any(c.holds_answers for c in answered) or len(sharing_values(answered)) > 1


def _differ_only_in_time(questions: Sequence[Question]) -> bool:
    words = [plain(question.text).split() for question in questions]
    common = set.intersection(*map(set, words))
    rests = [" ".join(word for word in own if word not in common) for own in words]
    return len(questions) > 1 and all(
        names_a_time(rest) or names_a_time(question.text)
        for rest, question in zip(rests, questions, strict=True)
    )


def _each_is_a_ranking(questions: Sequence[Question]) -> bool:
    """A first place on Friday and one on Saturday say nothing of which is wanted more."""
    return all(
        any(column.holds(Content.NUMBER) for column in question.labels)
        and all(map(ranks.is_strict, ranks.across(question.labels)))
        for question in questions
    )
