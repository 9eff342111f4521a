"""A period's balances beside that of effort: one for each tally of `even`, and one of wishes."""

from __future__ import annotations

from collections.abc import Mapping
from fractions import Fraction
from typing import Any

from evenhand.solver.result import Result
from evenhand.solver.roster.result import RosterResult


def further_balances(result: Result | None) -> dict[str, Any]:
    """The members of a record's `period` that it has only if the document calls for them."""
    if not isinstance(result, RosterResult):
        return {}
    period, found = result.period, dict[str, Any]()
    opening, closing, problem = period.opening, period.closing, period.problem

    def step(before: Mapping[str, Fraction], after: Mapping[str, Fraction]) -> dict[str, Any]:
        ends = {"before": before, "after": after}
        names = problem.person_positions
        return {end: {name: str(ends[end].get(name, 0)) for name in names} for end in ends}

    if problem.even:
        found["tallies"] = {
            tally.name: step(opening.tallies.get(tally.name, {}), closing.tallies[tally.name])
            for tally in problem.even
        }
    if any(person.wishes for person in problem.people):
        found["wishes"] = step(opening.wishes, closing.wishes)
    return found
