"""The words that pages use in place of "problem", "item", "copies" and "appraisal"."""

from __future__ import annotations

from dataclasses import dataclass, replace

from evenhand.solver.problem import Kind, Problem
from evenhand.store.problems.tables import StoredProblem


@dataclass(frozen=True)
class Words:
    whole: str
    item: str
    items: str
    count: str
    """The label of an item's number of copies."""
    value: str = "Value"


_WORDS = {
    Kind.CHORES: Words("chore list", "chore", "chores", "People needed"),
    Kind.GOODS: Words("estate", "item", "items", "How many"),
}


def words(subject: Problem | StoredProblem) -> Words:
    """A stored row does not hold its schedule, so pass the problem itself where it is at hand."""
    found = _WORDS[subject.kind]
    repeats = isinstance(subject, Problem) and subject.schedule
    return replace(found, whole="rota") if repeats else found
