"""Whether an allocation is the best of the fair ones."""

from __future__ import annotations

from collections.abc import Iterator

from evenhand.audit import proof
from evenhand.audit.report import Check
from evenhand.audit.shape import FirstRecord, SecondRecord
from evenhand.solver.result import Result

_SEARCHES = ("preferred", "optimise", "even", "rank-maximal", "carry-over")


def best_checks(record: FirstRecord, result: Result) -> Iterator[Check]:
    claim, searched = result.optimality, result.method in _SEARCHES
    flow = searched and result.owners and "duties" not in (record.result or {})
    if (claim and not searched) or (flow and not claim and result.method != "carry-over"):
        yield Check(False, f"Its optimality is not what {result.method} gives.")
    elif claim and claim.status == "optimal" and claim.gap != 0:
        yield Check(False, "It claims to be the best, and yet states a gap.")
    if not isinstance(record, SecondRecord):
        return
    if record.proof:
        measure = (
            "fits the rankings better" if result.method == "preferred" else "has a better total"
        )
        yield Check.of(
            proof.holds(result, proof.read_proof(record.proof))
            and (claim is None or claim.status == "optimal"),
            f"It is proved best: no fair allocation {measure}.",
            f"Its proof does not hold: there may be a fair allocation that {measure}.",
        )
    elif proof.is_owed(result):
        yield Check(False, f"It lacks the proof of being best that {result.method} always gives.")
