"""A first roster, rounded from the linear relaxation a few columns at a time.

The priorities are blended into one cost here, in floating point. That only chooses where the
search starts: every roster is judged by `Program.score`.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from ortools.linear_solver.linear_solver_pb2 import MPSolutionResponse
from ortools.linear_solver.python.model_builder_helper import ModelBuilderHelper, to_mpmodel_proto
from ortools.linear_solver.pywraplp import Solver
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.milp.curve import UNBOUNDED
from evenhand.solver.algorithms.roster.milp.program import Priority, Program

_WEIGHTS = {
    Priority.RULES: 4e6,
    Priority.MINIMA: 3e6,
    Priority.QUOTAS: 2e6,
    Priority.TURNS: 1e6,
    Priority.LEAST_PLACES: 1e6,
    Priority.FIRST_PLACES: 5e5,
    Priority.OPEN: 1e6,
    Priority.SPREAD: 3e5,
    Priority.OPEN_AHEAD: 3e5,
    Priority.GUARANTEE: 3e4,
    Priority.BALANCE: 3e3,
    Priority.BALANCED_AFTER_ALL: 5e2,
    Priority.TALLIES: 4e2,
    Priority.CHANGES: 2e2,
    Priority.COST: 1.5e2,
    Priority.EXTRA: 1e2,
    Priority.WISHES: 1e2,
    Priority.BALANCE_AHEAD: 1e2,
    Priority.UNRANKED_WEEKENDS: 5e1,
    Priority.UNRANKED: 2e1,
    Priority.RANK: 1,
    Priority.EVEN: 1e-1,
    Priority.ITEMS: 2e-2,
    Priority.WEEKENDS: 4e-3,
    Priority.SPACING: 1e-3,
    Priority.WAITING: 1e-4,
}
"""What it costs to be one duty out, for each priority."""

_NOISE = 1e-4
"""Most columns cost the same, and the simplex is four times as fast once they do not."""
_WHOLE = 1e-6
_ROUNDED_AT_ONCE = 1 / 3
_PART_OF_BUDGET = 2 / 3
_WORK_FOR_AN_ENTRY = 2e-9


@dataclass(frozen=True)
class Dive:
    held: Integers
    relaxed: NDArray[np.float64] | None
    """The optimum in fractions, which shows about how good a roster can be."""


def dive(program: Program, person: Integers, budget: Budget) -> Dive:
    """Round up the columns that are nearest a whole copy, solve again, and repeat.

    Rounding up within the limits always leaves a solution. If the budget ends first, the roster
    is what is whole by then.
    """
    relaxation = _Relaxation(program, budget)
    held, whole = program.lower.copy(), program.lower
    sums = program.sums(held)
    relaxed = values = relaxation.solve()
    while values is not None:
        whole = np.floor(values + _WHOLE).astype(np.int64)
        split = np.flatnonzero(values - whole > _WHOLE)
        if not len(split):
            return Dive(whole, relaxed)
        split = split[np.argsort((whole - values)[split].round(6), kind="stable")]
        nearest = split[np.sort(np.unique(person[split], return_index=True)[1])]
        nearest = nearest[: int(len(nearest) * _ROUNDED_AT_ONCE) + 1]
        # Their whole copies are settled too, or the fractions would only move among them.
        theirs = np.flatnonzero(np.isin(person, person[nearest]) & (whole > held))
        for column in [*theirs.repeat((whole - held)[theirs]).tolist(), *nearest.tolist()]:
            if program.take(column, held, sums):
                relaxation.at_least(column, held[column])
            elif column == nearest[0]:
                relaxation.at_most(column, held[column])
        values = relaxation.solve()
    return Dive(whole, relaxed)


class _Relaxation:
    """GLOP's dual simplex, which goes on from its last basis when a bound changes."""

    def __init__(self, program: Program, budget: Budget) -> None:
        matrix, each = program.with_segments().astype(float), program.segments
        self._budget, self._columns, self._entries = budget, len(program.lower), matrix.nnz
        self._stop = budget.spent + (budget.allowed - budget.spent) * _PART_OF_BUDGET
        noise = np.random.default_rng(0).random(self._columns) * _NOISE
        model: Any = ModelBuilderHelper()  # Its stubs have the arrays' types wrong.
        definitions, most = program.indicators.definitions()
        definitions.resize((len(most), matrix.shape[1]))
        low = np.where(program.low > -UNBOUNDED, program.low, -np.inf)
        model.fill_model_from_sparse_data(
            np.concatenate([program.bounds[0], np.zeros(len(each.row))]),
            np.concatenate([program.bounds[1], each.length]).astype(float),
            np.concatenate([noise, np.zeros(len(program.indicators)), _weighted_slopes(program)]),
            np.concatenate([low, np.full(len(most), -np.inf)]),
            np.concatenate([np.where(program.high < UNBOUNDED, program.high, np.inf), most]),
            sparse.vstack([matrix, definitions], format="csr"),
        )
        self._solver = Solver.CreateSolver("GLOP")
        self._solver.LoadModelFromProto(to_mpmodel_proto(model))  # type: ignore[no-untyped-call]

    def at_least(self, column: int, copies: int) -> None:
        self._solver.variable(column).SetLb(float(copies))

    def at_most(self, column: int, copies: int) -> None:
        self._solver.variable(column).SetUb(float(copies))

    def solve(self) -> NDArray[np.float64] | None:
        budget, solver = self._budget, self._solver
        if budget.spent >= self._stop or not budget.lasts():
            return None
        solver.SetSolverSpecificParametersAsString(
            "use_dual_simplex: true use_preprocessing: false "
            "change_status_to_imprecise: false "
            f"max_deterministic_time: {self._stop - budget.spent} "
            f"max_time_in_seconds: {budget.seconds}"
        )
        status = solver.Solve()
        budget.spend((solver.iterations() + 200) * self._entries * _WORK_FOR_AN_ENTRY)
        if status != solver.OPTIMAL:
            budget.in_time()
            return None
        answer = MPSolutionResponse()
        solver.FillSolutionResponseProto(answer)
        return np.array(answer.variable_value[: self._columns])


def _weighted_slopes(program: Program) -> NDArray[np.float64]:
    weights = np.array([_WEIGHTS[priority] for priority in Priority])
    return weights[program.priority[program.segments.row]] * program.blended_slopes
