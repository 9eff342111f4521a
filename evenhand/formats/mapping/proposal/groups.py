"""Which columns of a grid hold the answers, where a form asked several questions."""

from __future__ import annotations

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from evenhand.formats.faults import quoted
from evenhand.formats.mapping.proposal import ranks
from evenhand.formats.mapping.proposal.draft import Draft, advise_role
from evenhand.formats.mapping.proposal.profile import Column, sharing_values
from evenhand.formats.names import fold
from evenhand.formats.vocabulary.contents import Content, names_a_time
from evenhand.formats.vocabulary.words import mentions, plain

# How Qualtrics, Microsoft Forms and others join a question to an item, without brackets.
_JOINTS = (r"(.+) [-–—] (.+)", r"(.+?) [-–—] (.+)", r"(.+?[?:.])\.? ?(\w.*)", r"(.+) ?/ ?(.+)")


@dataclass(frozen=True)
class Question:
    text: str
    labels: dict[Column, str]

    @property
    def holds_numbers(self) -> bool:
        return any(column.holds(Content.NUMBER, part=0.3) for column in self.labels)


def questions_in(draft: Draft, columns: Sequence[Column]) -> list[Question]:
    """The questions that two or more of the columns have in common."""
    groups: defaultdict[str, dict[Column, str]] = defaultdict(dict)
    for column in columns:
        if column.heading.question:
            groups[fold(column.heading.question)][column] = column.heading.label
    for joint in _JOINTS:
        taken = {column for labels in groups.values() if len(labels) > 1 for column in labels}
        found = {c: re.fullmatch(joint, c.text[:600]) for c in columns if c not in taken}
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
    if _differ_only_in_time(questions) and not _each_is_a_ranking(questions):
        return list(questions)
    numbered = [question for question in questions if question.holds_numbers]
    asked = [q for q in questions if mentions(q.text, "ranking", "preference")]
    first, *rivals = [q for q in asked if q in numbered] or asked or numbered or questions
    if rivals:
        advice = advise_role(list(rivals[0].labels), "ignore", "to leave out the second")
        draft.ask_role(
            [column for question in rivals for column in question.labels],
            f"Both {quoted(first.text)} and {quoted(rivals[0].text)} could say what people want. "
            f"Does one of them count, or both, on one scale? {advice}",
        )
    return [first]


def _is_a_question(draft: Draft, stem: str) -> bool:
    """As against the "Kitchen" of "Kitchen - floor", which is part of an item's name."""
    asks = stem.rstrip(".").endswith("?") or mentions(stem, "ranking", "rating", "preference")
    return (asks and draft.is_form) or len(stem.split()) > 3 or names_a_time(stem)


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
        question.holds_numbers and all(map(ranks.is_strict, ranks.across(question.labels)))
        for question in questions
    )
