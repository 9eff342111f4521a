"""Proof that no fair allocation is cheaper, by linear programming's weak duality.

Give each person a potential for each item: any numbers that change only at the ends of their
prefixes. Whoever takes a copy, its cost plus their potential is at least the least such sum. And
the potentials that a person collects in a fair bundle are limited by their prefixes' bounds.
The difference is a floor under every fair allocation's cost, and one that costs no more is best.

Like the certificate, this shares nothing with the search that found the numbers.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import pairwise
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.certificate import depths_and_sizes, fair_band
from evenhand.solver.problem import Guarantee, Owners, Problem, Sense

_SAFE_IN_64_BITS = 2**61


class Step(NamedTuple):
    """The potential of the items in a person's prefix of `size` copies, and in no earlier step."""

    size: int
    potential: int


Potentials: TypeAlias = Mapping[str, Sequence[Step]]
"""Steps by person's name, shortest prefix first. Past the last step, the potential is 0."""


def costs(problem: Problem, method: str) -> NDArray[Any] | None:
    """People × items: the whole numbers whose sum the method makes least, if it is that simple."""
    if method == "preferred":
        return problem.ranks
    if method != "optimise" or problem.objective is None or problem.values is None:
        return None
    return -problem.values.units if problem.objective.sense is Sense.MAX else problem.values.units


def proves_best(
    problem: Problem, method: str, guarantee: Guarantee, owners: Owners, potentials: Potentials
) -> bool:
    """Whether the potentials show that no allocation which meets the guarantee costs less."""
    matrix = costs(problem, method)
    sharers = [position for position, share in enumerate(problem.shares) if share]
    if matrix is None or not set(potentials) <= {problem.people[p].name for p in sharers}:
        return False
    if not problem.items:
        return not any(potentials.values())

    largest = max((abs(s.potential) for steps in potentials.values() for s in steps), default=0)
    exact = np.int64 if largest < _SAFE_IN_64_BITS and matrix.dtype != object else object
    least = np.zeros(len(problem.items), dtype=exact)
    untaken, collected = np.ones(len(problem.items), dtype=np.bool_), 0
    for person in sharers:
        steps = potentials.get(problem.people[person].name, ())
        depths, sizes = depths_and_sizes(problem, person)
        ends = [step.size for step in steps]
        if not _are_prefixes(ends, sizes):
            return False
        by_step = np.array([*(step.potential for step in steps), 0], dtype=exact)
        sums = matrix[person].astype(exact) + by_step[np.searchsorted(ends, sizes)][depths]
        lower = ~problem.barred[person] & (untaken | (sums < least))
        least[lower], untaken[lower] = sums[lower], False
        collected += _most_collected(problem, person, guarantee, steps)

    floor = sum(least[problem.copies].tolist()) - collected
    return not untaken.any() and sum(matrix[list(owners), problem.copies].tolist()) == floor


def _are_prefixes(ends: Sequence[int], sizes: NDArray[Any]) -> bool:
    rising = all(shorter < longer for shorter, longer in pairwise([0, *ends, sizes[-1] + 1]))
    return rising and sizes[np.searchsorted(sizes, ends)].tolist() == ends


def _most_collected(
    problem: Problem, person: int, guarantee: Guarantee, steps: Sequence[Step]
) -> int:
    """The greatest sum of potentials that a fair bundle of this person's could have."""
    kind, share, total = problem.kind, problem.shares[person], len(problem.copies)
    _, most_of_all = fair_band(kind, guarantee, share, total, total)
    collected = 0
    for step, following in pairwise([*steps, Step(total, 0)]):
        least, most = fair_band(kind, guarantee, share, step.size, total)
        drop = step.potential - following.potential
        collected += drop * (min(most, most_of_all) if drop > 0 else least)
    return collected
