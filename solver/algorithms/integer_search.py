"""Fair allocations under quotas. These cross the chains, so the flow becomes an integer program."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from scipy.optimize import Bounds, LinearConstraint
from scipy.sparse import coo_array

from evenhand.solver.algorithms import highs
from evenhand.solver.algorithms.instance import Holdings, Integers, Mask
from evenhand.solver.algorithms.network import Network
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.errors import OutOfTime
from evenhand.solver.problem import Quota
from evenhand.solver.result import Optimality


class IntegerSearch:
    """A `Search` on HiGHS, which stops at a deadline with the best allocation so far.

    HiGHS works in floats. Costs are whole numbers well inside its tolerances, and the fairness
    of what it returns is decided by the certificate.
    """

    holdings: Holdings
    cost_limit = 10**8
    stage_limit = 10**4

    def __init__(self, network: Network, quotas: Sequence[Quota], deadline: float) -> None:
        self.optimality = Optimality()
        self._network, self._deadline = network, deadline
        self._people, self._items = np.nonzero(self.open_pairs())
        self._arcs = arcs = network.with_pairs(self._people, self._items)
        self._amounts: Integers | None = None
        ends = np.concatenate([arcs.tail, arcs.head]), np.tile(np.arange(len(arcs)), 2)
        incidence = coo_array((np.repeat([-1, 1], len(arcs)), ends))
        self._constraints = [LinearConstraint(incidence, 0, 0), *map(self._constraint, quotas)]

    def open_pairs(self) -> Mask:
        return self._network.chains.instance.allowed

    def minimise(self, pairs: Integers, arcs: Integers | None = None) -> None:
        if self.optimality.status != "optimal":
            return
        first = len(self._network.arcs)
        costs = np.zeros(len(self._arcs), dtype=np.int64)
        costs[:first], costs[first:] = 0 if arcs is None else arcs, pairs[self._people, self._items]
        bounds = Bounds(self._arcs.lower, self._arcs.upper)
        program = {"c": costs, "constraints": self._constraints, "integrality": 1, "bounds": bounds}
        answer = highs.solve(program, self._deadline)
        if answer.status == highs.INFEASIBLE:
            raise Infeasible
        if answer.status not in (highs.OPTIMAL, highs.TIME_IS_UP):
            raise ArithmeticError(answer.message)
        if answer.x is not None:
            self._amounts = np.rint(answer.x).astype(np.int64)
        if self._amounts is None:
            raise OutOfTime(
                "The time limit passed, and it is still unknown whether a fair allocation can "
                "keep these quotas. Allow more time, or drop a quota."
            )
        if answer.status == highs.TIME_IS_UP:
            known = answer.x is not None and math.isfinite(answer.mip_gap)
            self.optimality = Optimality("feasible", float(answer.mip_gap) if known else None)
        self._constraints.append(LinearConstraint(costs, ub=int(costs @ self._amounts)))
        used = np.flatnonzero(self._amounts[first:])
        self.holdings = Holdings(self._people[used], self._items[used], self._amounts[first + used])

    def _constraint(self, quota: Quota) -> LinearConstraint:
        holders, counted = self._network.chains.instance.under(quota)
        pairs = np.flatnonzero(
            counted[self._items] & holders.sum(axis=0, dtype=np.bool_)[self._people]
        )
        rows = np.zeros_like(pairs) if quota.group else self._people[pairs]
        matrix = coo_array(
            (np.ones(len(pairs)), (rows, len(self._network.arcs) + pairs)),
            shape=(len(holders), len(self._arcs)),
        )
        return LinearConstraint(matrix, quota.min or 0, np.inf if quota.max is None else quota.max)
