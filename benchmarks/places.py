"""One place each, against SciPy's `linear_sum_assignment` on a column for every place.

Both sides start from a loaded problem. Ours ends with a certified result, and SciPy's with a bare
assignment. Fails if the totals differ, or if ours is the slower.
"""

from __future__ import annotations

import gc
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import linear_sum_assignment

import evenhand
from evenhand.solver.problem import Problem

PEOPLE, PROJECTS, REPEATS = 2_000, 300, 7


def cohort(listed: int, skew: float, capacity: int, seed: int = 0) -> dict[str, Any]:
    """Each student lists so many projects, drawn by a popularity that falls as rank ** -skew."""
    rng, names = np.random.default_rng(seed), [f"Project {n + 1}" for n in range(PROJECTS)]
    waits = rng.exponential(size=(PEOPLE, PROJECTS)) * np.arange(1, PROJECTS + 1) ** skew
    return {
        "kind": "goods",
        "each": 1,
        "items": [{"name": name, "count": capacity} for name in names],
        "people": [
            {"name": f"Student {n + 1}", "ranking": [names[i] for i in order[:listed]]}
            for n, order in enumerate(waits.argsort(axis=1))
        ],
    }


def ours(problem: Problem) -> int:
    return evenhand.solve(problem).total_rank


def scipys(problem: Problem) -> int:
    costs = problem.ranks[:, problem.copies]
    return int(costs[linear_sum_assignment(costs)].sum())


def measure(solve: Callable[[Problem], int], document: dict[str, Any]) -> tuple[float, int]:
    """The median CPU time, and the total rank."""
    times = []
    for _ in range(REPEATS):
        problem = evenhand.load(document)
        gc.collect()  # Neither side is to pay for what loading left behind.
        started = time.process_time()
        total = solve(problem)
        times.append(time.process_time() - started)
    return statistics.median(times), total


def main() -> int:
    print("| Listed | Skew | Places on each | Total rank | Evenhand | SciPy | Ratio |")
    print("|---|---|---|---|---|---|---|")
    failed = False
    for listed, skew, capacity in (
        (5, 0, 8),
        (5, 1, 7),
        (5, 1, 10),
        (10, 1, 8),
        (PROJECTS, 0, 8),
        (PROJECTS, 1, 8),
    ):
        document = cohort(listed, skew, capacity)
        (mine, total), (theirs, their_total) = measure(ours, document), measure(scipys, document)
        failed |= total != their_total or mine > theirs
        totals = f"{total:,}" if total == their_total else f"{total:,}, not {their_total:,}"
        times = f"{mine * 1000:.0f} ms | {theirs * 1000:.0f} ms | {mine / theirs:.2f}"
        print(f"| {listed} | {skew} | {capacity} | {totals} | {times} |")
    return int(failed)


if __name__ == "__main__":
    sys.exit(main())
