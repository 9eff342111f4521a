"""A `Search` that keeps limits on payments, and can make the money paid least."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field

import numpy as np
from ortools.sat.python import cp_model

from evenhand.solver.algorithms.estate.model import MoneyModel
from evenhand.solver.algorithms.estate.purse import Purse
from evenhand.solver.algorithms.estate.trades import Trades
from evenhand.solver.algorithms.instance import Holdings, Integers, Mask
from evenhand.solver.algorithms.network import Network
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.errors import OutOfTime
from evenhand.solver.problem import Quota
from evenhand.solver.result import Optimality

_Improve = Callable[[Integers], Integers]


@dataclass(frozen=True)
class Allowance:
    work: float
    """For each stage, in CP-SAT's deterministic time, so that a result can be had again."""
    deadline: float
    """The backstop, on the clock."""


@dataclass(frozen=True)
class _Solution:
    cost: int
    variables: list[int]
    held: Integers = field(compare=False)


class MoneySearch:
    """Trades find a good allocation from `start`, and CP-SAT betters it or proves it best."""

    def __init__(
        self,
        network: Network,
        quotas: Sequence[Quota],
        purse: Purse,
        start: Holdings,
        allowance: Allowance,
    ) -> None:
        self.optimality = Optimality()
        self.least_paid: int | None = None
        """After `even_out`: no allocation needs less money than this."""
        self.timed_out = False
        self._chains, self._quotas, self._purse = network.chains, quotas, purse
        self._allowance, self._model = allowance, MoneyModel(network, quotas, purse)
        self.cost_limit = self.stage_limit = (
            2**50 // self.open_pairs().size // self._chains.instance.total
        )
        self.holdings = start
        self._held = np.zeros(self.open_pairs().shape, dtype=np.int64)
        self._held[start.person, start.item] = start.amount

    def open_pairs(self) -> Mask:
        return self._chains.instance.allowed

    def minimise(self, pairs: Integers, arcs: Integers | None = None) -> None:
        trades = self._trades(pairs, even=self.least_paid is not None, thrifty=bool(pairs.any()))
        self._narrow(self._model.cost(pairs, arcs), trades)

    def even_out(self, costs: Integers) -> None:
        """Keep the allocations in which least is paid. `costs` are what will be made least next."""
        # Where trades are stuck, an heirloom is in the wrong hands, and a hint would keep it there.
        trades = self._trades(costs, even=True, thrifty=False)
        self.least_paid = self._narrow(self._model.paid, trades, afresh=True)

    def _trades(self, costs: Integers, *, even: bool, thrifty: bool) -> _Improve:
        trades = Trades(self._chains, self._quotas, self._purse, costs, even)
        work, deadline = self._allowance.work, self._allowance.deadline
        return lambda held: trades.improve(held, work, deadline, thrifty=thrifty)

    def _narrow(
        self, objective: cp_model.LinearExpr, improve: _Improve, *, afresh: bool = False
    ) -> int:
        """Keep the allocations no worse than the best found, and return a bound on the best."""
        model = self._model.model
        model.minimize(objective)
        traded = improve(self._held)
        best = self._checked(traded, objective)
        if best is None and (traded != self._held).any():
            best = self._checked(self._held, objective)

        found, bound = best, 0
        if best is None or best.cost:  # No cost is below zero.
            found, bound = self._search(objective, None if afresh else best)
        if found and found != best and found.cost > bound:
            best = _better(best, self._checked(improve(found.held), objective))
        if (best := _better(best, found)) is None:
            raise OutOfTime(
                "The search ended, and it is still unknown whether a fair allocation can keep "
                "everyone within the most that they will pay. Allow more time, or raise a limit."
            )
        if best.cost > bound:
            self.optimality = Optimality("feasible", (best.cost - bound) / max(best.cost, 1))
        people, items = np.nonzero(best.held)
        self._held, self.holdings = best.held, Holdings(people, items, best.held[people, items])
        model.add(objective <= best.cost)
        return bound

    def _search(
        self, objective: cp_model.LinearExpr, hint: _Solution | None
    ) -> tuple[_Solution | None, int]:
        """The best that the allowance finds, and what nothing can beat."""
        model, solver = self._model.model, _solver()
        self._model.hint(dict(enumerate(hint.variables)) if hint else {})
        solver.parameters.max_deterministic_time = self._allowance.work
        solver.parameters.max_time_in_seconds = max(self._allowance.deadline - time.monotonic(), 0)
        status = solver.solve(model)
        if status == cp_model.INFEASIBLE:
            raise Infeasible
        found = self._solution(solver, status, objective)
        if status == cp_model.OPTIMAL and found:
            return found, found.cost
        self.timed_out |= solver.response_proto.deterministic_time < self._allowance.work
        return found, max(math.floor(solver.best_objective_bound), 0) if found else 0

    def _checked(self, held: Integers, objective: cp_model.LinearExpr) -> _Solution | None:
        """The model's solution for an allocation, if that keeps all its constraints."""
        money, solver = self._model, _solver()
        money.hint(dict(zip(money.amounts, held[money.people, money.items].tolist(), strict=True)))
        solver.parameters.fix_variables_to_their_hinted_value = True
        return self._solution(solver, solver.solve(money.model), objective)

    def _solution(
        self, solver: cp_model.CpSolver, status: object, objective: cp_model.LinearExpr
    ) -> _Solution | None:
        money = self._model
        if status == cp_model.MODEL_INVALID:
            raise ArithmeticError(money.model.validate())
        if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
            return None
        variables, held = list(solver.response_proto.solution), np.zeros_like(self._held)
        held[money.people, money.items] = [variables[amount] for amount in money.amounts]
        return _Solution(solver.value(objective), variables, held)


def _solver() -> cp_model.CpSolver:
    solver = cp_model.CpSolver()
    solver.parameters.num_workers = 1  # Several would race, and not always give the same answer.
    solver.parameters.linearization_level = 2
    solver.parameters.catch_sigint_signal = False
    return solver


def _better(first: _Solution | None, second: _Solution | None) -> _Solution | None:
    return min(filter(None, (first, second)), key=lambda solution: solution.cost, default=None)
