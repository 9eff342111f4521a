"""A small program solved priority by priority, with CP-SAT."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

# The friendlier `cp_model` imports pandas, which takes longer than most rosters do.
from ortools.sat.python import cp_model_helper as sat

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.curve import UNBOUNDED
from evenhand.solver.algorithms.roster.program import Priority, Program

_OVERHEAD = 0.002, 0.00001
"""The work of starting the solver, which it does not count: once, and for each variable."""


def solve_in_stages(
    program: Program, held: Integers, budget: Budget, work: float
) -> tuple[Integers, bool]:
    """A roster no worse than `held`, and whether it is proved the best. `work` is for one stage."""
    stages = _Stages(program, held, budget, work)
    for priority in Priority:
        if priority.worst_first:
            stages.least_worst(priority)
        stages.least_total(priority)
    return stages.held, stages.proved


class _Stages:
    """A model with the program's columns, then its stretches, then any worst costs."""

    def __init__(self, program: Program, held: Integers, budget: Budget, work: float) -> None:
        self.held, self.proved = held, True
        self._program, self._budget, self._work = program, budget, work
        self._model = sat.CpModelProto()
        self._worsts: list[Priority] = []
        self._priority = program.priority[program.stretches.row]
        for low, high in zip(program.lower.tolist(), program.upper.tolist(), strict=True):
            self._variable(low, high)
        for length in program.stretches.length.tolist():
            self._variable(0, length)
        matrix = program.with_stretches()
        ends, columns, factors = (a.tolist() for a in (matrix.indptr, matrix.indices, matrix.data))
        for row, band in enumerate(zip(program.low.tolist(), program.high.tolist(), strict=True)):
            own = slice(ends[row], ends[row + 1])
            self._require(columns[own], factors[own], *band)

    def least_worst(self, priority: Priority) -> None:
        program, each = self._program, self._program.stretches
        rows = np.flatnonzero(program.priority == priority)
        least = int(program.base[rows].max(initial=program.worst_elsewhere[priority]))
        most = program.score(self.held)[priority][0]
        if most > least:
            worst = self._variable(least, most)
            self._worsts.append(priority)
            for row in rows.tolist():
                own = np.flatnonzero(each.row == row)
                variables = [*(own + len(self.held)).tolist(), worst]
                factors = [*each.slope[own].tolist(), -1]
                self._require(variables, factors, -UNBOUNDED, -int(program.base[row]))
            self._minimise([worst], [1])
            most = program.score(self.held)[priority][0]
        # From here on it is a limit on each row, which is far easier to keep than a maximum.
        whole = each.slope * each.length
        room = (most - program.base).tolist()
        for stretch in np.flatnonzero(self._priority == priority).tolist():
            row, slope = int(each.row[stretch]), int(each.slope[stretch])
            if not each.start[stretch]:
                left = room[row]
            self._narrow(stretch, min(max(left, 0) // slope, int(each.length[stretch])))
            left -= int(whole[stretch])

    def least_total(self, priority: Priority) -> None:
        own = np.flatnonzero(self._priority == priority)
        slopes = self._program.stretches.slope[own]
        variables = (own + len(self.held)).tolist()

        def total() -> int:
            return int(self._program.travelled(self.held)[own] @ slopes)

        if total():
            self._minimise(variables, slopes.tolist())
        most = total()
        for stretch in own[slopes > most].tolist():
            self._narrow(stretch, 0)
        if most:
            self._require(variables, slopes.tolist(), 0, most)

    def _minimise(self, variables: Sequence[int], factors: Sequence[int]) -> None:
        if not self._budget.in_time():
            self.proved = False
            return
        model, program, score = self._model, self._program, self._program.score(self.held)
        model.clear_objective()
        model.objective.vars.extend(variables)
        model.objective.coeffs.extend(factors)
        hint = [*self.held.tolist(), *program.travelled(self.held).tolist()]
        hint += [score[priority][0] for priority in self._worsts]
        model.clear_solution_hint()
        model.solution_hint.vars.extend(range(len(hint)))
        model.solution_hint.values.extend(hint)

        solver = sat.SolveWrapper()
        solver.set_parameters(self._parameters())
        answer = solver.solve(model)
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
        parameters.max_presolve_iterations = 1
        parameters.cp_model_probing_level = 0
        parameters.symmetry_level = 0
        return parameters

    def _variable(self, low: int, high: int) -> int:
        self._model.variables.add().domain.extend((low, high))
        return len(self._model.variables) - 1

    def _narrow(self, stretch: int, most: int) -> None:
        self._model.variables[len(self.held) + stretch].domain[1] = most

    def _require(
        self, variables: Sequence[int], factors: Sequence[int], low: int, high: int
    ) -> None:
        linear = self._model.constraints.add().linear
        linear.vars.extend(variables)
        linear.coeffs.extend(factors)
        linear.domain.extend((low, high))
