"""The allocations that meet a guarantee or, at best effort, come nearest to it."""

from __future__ import annotations

import math
import time
from bisect import bisect_left
from collections.abc import Callable, Sequence

import numpy as np

from evenhand.solver.algorithms.chains import fair_chains, unbounded_chains
from evenhand.solver.algorithms.flow_search import FlowSearch
from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.algorithms.network import Network, plain_network, priced_network
from evenhand.solver.algorithms.search import Infeasible, Search
from evenhand.solver.errors import NoFairAllocation
from evenhand.solver.places.capacity import crossing_quotas
from evenhand.solver.plan import Plan
from evenhand.solver.problem import Quota


class FairSet:
    """Chooses the network and the search that a problem needs.

    SciPy takes longer to import than a small problem takes to solve, so the modules that use it
    are imported only for quotas and for failures.
    """

    def __init__(self, instance: Instance, plan: Plan, deadline: float | None = None) -> None:
        self._instance, self._plan = instance, plan
        self._deadline = deadline or time.monotonic() + plan.time_limit
        # With one place each, whoever is short of their due could take an empty place that they
        # prefer. So what is best by the rankings is fair already.
        by_rank = plan.method in ("preferred", "rank-maximal")
        if instance.each == 1 and by_rank and not crossing_quotas(instance.problem):
            self._chains = unbounded_chains(instance)
        else:
            self._chains = fair_chains(instance, plan.guarantee)

    def search(self, narrow: Callable[[Search], None]) -> tuple[Search, NoFairAllocation | None]:
        """A search after `narrow` has run on it and, if it is a best effort, the reason why."""
        try:
            return self._narrowed(0, narrow), None
        except Infeasible:
            cause = self.cause()
        if not self._plan.best_effort:
            raise cause
        return self._narrowed(self.least_slack(), narrow), cause

    def cause(self) -> NoFairAllocation:
        """Why the set is empty."""
        from evenhand.solver.algorithms.diagnosis import barred_cause, pool_cause, quota_cause

        cause = barred_cause(self._chains.keeping(())) or pool_cause(self._instance)
        return cause or quota_cause(
            self._instance.problem.quotas, lambda some: self._feasible(0, some), "fair allocation"
        )

    def _narrowed(self, slack: int, narrow: Callable[[Search], None]) -> Search:
        network = self._network(slack, self._instance.problem.quotas)
        search = self.start(network)
        for penalty in network.penalties:
            search.minimise(self._no_costs(), whole_numbers(penalty, search.stage_limit))
        narrow(search)
        return search

    def start(self, network: Network) -> Search:
        """A search of a network for this instance, that keeps the quotas."""
        return self._start(network, self._instance.problem.quotas)

    def least_slack(self) -> int:
        """By how many copies the bounds must be loosened, given that they cannot be met."""
        total, quotas = self._instance.total, self._instance.problem.quotas
        if not self._feasible(total, quotas):
            raise self._impossible()
        return bisect_left(
            range(total), True, lo=1, key=lambda slack: self._feasible(slack, quotas)
        )

    def _impossible(self) -> NoFairAllocation:
        """Why there is no allocation, however unfair."""
        from evenhand.solver.algorithms.diagnosis import pool_cause, quota_cause, unfillable

        total, quotas = self._instance.total, self._instance.problem.quotas
        cause = unfillable(self._chains.keeping(())) or pool_cause(self._instance)
        return cause or quota_cause(quotas, lambda some: self._feasible(total, some), "allocation")

    def _feasible(self, slack: int, quotas: Sequence[Quota]) -> bool:
        try:
            self._start(self._network(slack, quotas), quotas).minimise(self._no_costs())
        except Infeasible:
            return False
        return True

    def _network(self, slack: int, quotas: Sequence[Quota]) -> Network:
        chains = self._chains.keeping(quotas)
        return priced_network(chains, slack, None) if slack else plain_network(chains)

    def _start(self, network: Network, quotas: Sequence[Quota]) -> Search:
        pooled = {pool.quota for pool in network.chains.pools}
        if not (quotas := [quota for quota in quotas if quota not in pooled]):
            return FlowSearch(network)
        from evenhand.solver.algorithms.integer_search import IntegerSearch

        return IntegerSearch(network, quotas, self._deadline)

    def _no_costs(self) -> Integers:
        return np.zeros_like(self._instance.ranks)


def whole_numbers(penalty: Sequence[int], limit: int) -> Integers:
    """The penalty in its lowest terms if those fit the limit, and else rounded to fit."""
    step = max(math.gcd(*penalty), -(-max(max(penalty), -min(penalty)) // limit))
    return np.array([(2 * cost + step) // (2 * step) for cost in penalty], dtype=np.int64)
