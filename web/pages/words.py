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


def words(subject: Problem | StoredProblem | str) -> Words:
    """For a problem, its row or its kind. Only the problem itself can show that it is a rota."""
    kind = subject if isinstance(subject, str) else subject.kind
    found = _WORDS[Kind.GOODS if kind == Kind.GOODS else Kind.CHORES]
    if isinstance(subject, Problem) and subject.each:
        return replace(found, whole="list of places", count="Places")
    if not (isinstance(subject, Problem) and subject.schedule):
        return found
    timed = all(item.when and all(when.at for when in item.when) for item in subject.items)
    if timed and kind == Kind.CHORES:
        return replace(found, whole="rota", item="shift", items="shifts")
    return replace(found, whole="rota")
