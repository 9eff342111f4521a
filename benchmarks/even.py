"""`even` beside a plain `scipy.optimize.milp` model, each with the default time limit.

It fails if `even` passes the limit, or its gap is 0.1% of the estate or more. Arguments choose rows
by the words in them; `small` instead compares `even` with `preferred` on 24 small estates.
"""

from __future__ import annotations

import math
import statistics
import sys
import time
from collections.abc import Callable
from typing import Any

import numpy as np
from scipy.optimize import Bounds, LinearConstraint, milp
from scipy.sparse import block_diag, csr_array, eye_array, hstack, kron

import evenhand
from benchmarks.estates import estate
from benchmarks.solver import apart
from evenhand.solver.estate.division import divide
from evenhand.solver.estate.settlement import Books
from evenhand.solver.plan import DEFAULT_TIME_LIMIT
from evenhand.solver.problem import Guarantee, Problem
from evenhand.solver.result import Optimality, Result

MOST_GAP = 0.001
ROWS: dict[str, dict[str, Any]] = {
    "all ranked": {"seed": 1},
    "40 ranked": {"seed": 2, "ranked": 40},
    "one heirloom": {"seed": 3, "heirloom": 0.45},
}


def even(problem: Problem) -> Result:
    return evenhand.solve(problem, "even")


def plain_milp(problem: Problem) -> Result:
    """A binary for each heir and item, and a row for each prefix at which a bound rises.

    It makes the money least, and then the total rank in whatever time is left.
    """
    deadline, books = time.monotonic() + DEFAULT_TIME_LIMIT, Books(divide(problem))
    heirs, items = problem.ranks.shape
    prefixes, least, most = [], list[int](), list[int]()
    for ranks, share in zip(problem.ranks, problem.shares, strict=True):
        floors = {math.floor(share * int((ranks <= r).sum())): r for r in np.unique(ranks)[::-1]}
        prefixes.append(csr_array([*(ranks <= rank for rank in floors.values()), ranks > 0]))
        least += [*floors, 0]
        most += [math.ceil(share * items)] * (len(floors) + 1)

    def rows(given: Any, payments: Any = None) -> Any:
        return hstack([given, csr_array((given.shape[0], heirs)) if payments is None else payments])

    values = np.array([books.values], dtype=float) / 100
    constraints = [
        LinearConstraint(rows(kron(np.ones((1, heirs)), eye_array(items))), 1, 1),
        LinearConstraint(rows(block_diag(prefixes)), least, most),
        LinearConstraint(
            rows(kron(eye_array(heirs), values), -eye_array(heirs)), ub=np.array(books.due) / 100
        ),
    ]
    binary = np.arange(heirs * items + heirs) < heirs * items

    def least_of(costs: Any) -> Any:
        options = {"time_limit": max(deadline - time.monotonic(), 0), "mip_rel_gap": 0}
        bounds = Bounds(0, np.where(binary, 1, np.inf))
        return milp(
            costs, integrality=binary, bounds=bounds, constraints=constraints, options=options
        )

    money = least_of(~binary)
    constraints.append(LinearConstraint(~binary, ub=money.fun + 0.001))
    ranked = least_of(np.append(problem.ranks, np.zeros(heirs)))
    given = (money if ranked.x is None else ranked).x[binary].reshape(heirs, items)
    gap = max(money.fun - money.mip_dual_bound, 0) * 100 / books.total
    optimality = Optimality("optimal" if money.success and ranked.success else "feasible", gap)
    owners = tuple(given.argmax(axis=0).tolist())
    return Result(problem, "baseline", Guarantee.BALANCED, owners, optimality=optimality)


def measure(row: str, work: Callable[[Problem], Result]) -> tuple[str, bool]:
    problem, started = evenhand.load(estate(5, 700, **ROWS[row])), time.perf_counter()
    result = work(problem)
    seconds, settlement, found = time.perf_counter() - started, result.settlement, result.optimality
    if not (result.certificate.fair and settlement and found and found.gap is not None):
        raise AssertionError(f"{work} gave an unfair answer")
    paid = settlement.currency.written(settlement.paid)
    figures = f"{seconds:.0f} s | {paid} | {found.gap:.4%} | {result.total_rank:,} | {found.status}"
    return figures, seconds < DEFAULT_TIME_LIMIT and found.gap < MOST_GAP


def small_estates() -> None:
    problems = [evenhand.load(estate(3 + seed % 3, 12 + seed, seed)) for seed in range(24)]
    for method in ("preferred", "even"):
        results = [evenhand.solve(problem, method) for problem in problems]
        paid = [s.paid / s.total for result in results if (s := result.settlement)]
        rank = statistics.median(result.total_rank / len(result.owners) for result in results)
        proved = sum(result.optimality == Optimality() for result in results)
        print(f"{method}: pays {statistics.median(paid):.1%}, rank {rank:.1f}, {proved} proved")


def main(words: list[str]) -> bool:
    if words == ["small"]:
        small_estates()
        return True
    print("| Estate | Solver | Time | Paid | Gap | Total rank | Status |")
    met = []
    for row in (row for row in ROWS if all(word in row for word in words)):
        ours, in_target = apart(measure, row, even)
        print(f"| {row} | even | {ours} |", flush=True)
        print(f"| | milp | {apart(measure, row, plain_milp)[0]} |", flush=True)
        met.append(in_target)
    return all(met)


if __name__ == "__main__":
    sys.exit(not main(sys.argv[1:]))
