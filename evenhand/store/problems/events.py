"""What happens to a problem, for the subjects above it."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

from evenhand.solver.problem import Problem
from evenhand.store.problems.tables import Sort, StoredProblem

Ids = Mapping[Sort, Mapping[str, str]]
"""For people and for items, the id of each name."""


@dataclass(frozen=True)
class Revised:
    """A problem has a new version, whether from an organiser or from a participant."""

    row: StoredProblem
    old: Problem
    old_ids: Ids
    new: Problem
    ids: Ids
