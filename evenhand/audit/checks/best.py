"""Whether an allocation is the best of the fair ones."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit.report import Check
from evenhand.audit.shape import FirstRecord
from evenhand.solver.result import Result

_SEARCHES = ("preferred", "optimise", "even", "rank-maximal")


def best_check(record: FirstRecord, result: Result) -> Iterator[Check]:
    claim = result.optimality
    if claim is None and result.method in _SEARCHES:
        yield Check(False, "It does not say whether its search ended.")
    elif claim and claim.status == "optimal" and claim.gap != 0:
        yield Check(False, "It claims to be the best, and yet states a gap.")
