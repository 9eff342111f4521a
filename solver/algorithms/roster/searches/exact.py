"""A small program solved priority by priority, with CP-SAT."""

from __future__ import annotations

from itertools import pairwise
from typing import TypeAlias

import numpy as np

# The friendlier `cp_model` imports pandas, which takes longer than most rosters do.
from ortools.sat.python import cp_model_helper as sat
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.milp.curve import UNBOUNDED
from evenhand.solver.algorithms.roster.milp.program import Priority, Program

Terms: TypeAlias = tuple[list[int], list[int]]
"""Variables, and their factors."""

_OVERHEAD = 0.002, 0.00001
"""The work of starting the solver, which it does not count: once, and for each variable."""


def solve_in_stages(
    program: Program, held: Integers, budget: Budget, work: float
) -> tuple[Integers, bool]:
    """A roster no worse than `held`, and whether it is proved the best. `work` is for one stage."""
    stages = _Stages(program, held, budget, work)
    for priority in np.unique(program.priority).tolist():
        stages.settle(Priority(priority))
    return stages.held, stages.proved


class _Stages:
    """A model that gains each priority's rows in its turn, and keeps what the earlier ones won.

    Its variables are the program's columns, and then segments and worst costs as they are needed.
    """

    def __init__(self, program: Program, held: Integers, budget: Budget, work: float) -> None:
        self.held, self.proved = held, True
        self._program, self._budget, self._work = program, budget, work
        self._model = sat.CpModelProto()
        self._segments: dict[int, int] = {}
        self._worsts: dict[int, Priority] = {}
        self._rows = _terms(program.matrix)
        for low, high in zip(*(bound.tolist() for bound in program.bounds), strict=True):
            self._variable(low, high)
        if len(program.indicators):
            definitions, most = program.indicators.definitions()
            for terms, high in zip(_terms(definitions), most.tolist(), strict=True):
                self._require(terms, -UNBOUNDED, high)
        # Limits hold from the first stage, whatever their row's priority.
        for row in np.flatnonzero((program.limits < UNBOUNDED) & (program.priority > 0)).tolist():
            self._require(self._rows[row], -UNBOUNDED, int(program.limits[row]))

    def settle(self, priority: Priority) -> None:
        program = self._program
        rows = np.flatnonzero(program.priority == priority)
        bases = program.base[rows]

        def excess() -> int:
            return int((program.costs(self.held)[rows] - bases).sum())

        worst = program.score(self.held)[priority][0]
        room = worst - bases if priority.worst_first else np.full(len(rows), excess())
        costs = self._add(rows.tolist(), room.tolist())
        least = int(bases.max(initial=program.worst_elsewhere[priority]))
        if priority.worst_first and worst > least:
            self._worsts[variable := self._variable(least, worst)] = priority
            for (variables, slopes), base in zip(costs, bases.tolist(), strict=True):
                self._require(([*variables, variable], [*slopes, -1]), -UNBOUNDED, -base)
            self._minimise(([variable], [1]))
            self._require(([variable], [1]), least, program.score(self.held)[priority][0])
        total = [v for terms in costs for v in terms[0]], [f for terms in costs for f in terms[1]]
        if excess():
            self._minimise(total)
        if total[0]:
            self._require(total, 0, excess())

    def _add(self, rows: list[int], room: list[int]) -> list[Terms]:
        """Add rows, each with the segments that its `room` pays for. Returns their costs."""
        program, each, costs = self._program, self._program.segments, []
        starts, stops = (np.searchsorted(each.row, rows, side) for side in ("left", "right"))
        for row, most, start, stop in zip(rows, room, starts.tolist(), stops.tolist(), strict=True):
            variables, signs, slopes, left = [], [], [], {-1: most, 1: most}
            for segment in range(start, stop) if most else ():
                sign, slope = int(each.sign[segment]), int(each.slope[segment])
                length = int(each.length[segment])
                if left[sign] >= slope:
                    variables.append(self._variable(0, min(length, left[sign] // slope)))
                    self._segments[variables[-1]] = segment
                    signs.append(-sign)
                    slopes.append(slope)
                left[sign] -= length * slope
            columns, factors = self._rows[row]
            band = int(program.low[row]), int(program.high[row])
            self._require((columns + variables, factors + signs), *band)
            costs.append((variables, slopes))
        return costs

    def _minimise(self, cost: Terms) -> None:
        if not self._budget.in_time():
            self.proved = False
            return
        model, program, score = self._model, self._program, self._program.score(self.held)
        model.clear_objective()
        model.objective.vars.extend(cost[0])
        model.objective.coeffs.extend(cost[1])
        travelled = program.travelled(self.held)[list(self._segments.values())]
        worsts = [score[priority][0] for priority in self._worsts.values()]
        values = program.indicators.extended(self.held).tolist()
        hint = [*values, *travelled.tolist(), *worsts]
        model.clear_solution_hint()
        model.solution_hint.vars.extend([*range(len(values)), *self._segments, *self._worsts])
        model.solution_hint.values.extend(hint)

        solver = sat.SolveWrapper()
        solver.set_parameters(self._parameters())
        answer = solver.solve(model)  # type: ignore[no-untyped-call]
        if answer.status in (sat.MODEL_INVALID, sat.INFEASIBLE):
            raise ArithmeticError(f"The roster solver stopped with {answer.status.name}")
        if answer.status != sat.OPTIMAL:
            self.proved = False
            self._budget.in_time()
        if answer.status != sat.UNKNOWN:
            found = np.array(list(answer.solution)[: len(self.held)], dtype=np.int64)
            if program.score(found) < score:
                self.held = found
        self._budget.spend(answer.deterministic_time + _OVERHEAD[0] + _OVERHEAD[1] * len(hint))

    def _parameters(self) -> sat.SatParameters:
        parameters = sat.SatParameters()
        parameters.num_workers = 1
        parameters.max_deterministic_time = self._work
        parameters.max_time_in_seconds = self._budget.seconds
        parameters.catch_sigint_signal = False
        parameters.linearization_level = 2
        parameters.add_lp_constraints_lazily = False
        parameters.cp_model_presolve = False
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        return parameters

    def _variable(self, low: int, high: int) -> int:
        self._model.variables.add().domain.extend((low, high))
        return len(self._model.variables) - 1

    def _require(self, terms: Terms, low: int, high: int) -> None:
        linear = self._model.constraints.add().linear
        linear.vars.extend(terms[0])
        linear.coeffs.extend(terms[1])
        linear.domain.extend((low, high))


def _terms(matrix: sparse.csr_array) -> list[Terms]:
    ends, columns, factors = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
    return [(columns[a:b], factors[a:b]) for a, b in pairwise(ends)]
