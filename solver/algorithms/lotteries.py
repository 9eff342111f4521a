"""The three fractional allocations, and the table that any of them becomes."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from evenhand.solver import limits
from evenhand.solver.algorithms.chains import proportional_chains
from evenhand.solver.algorithms.decomposition import birkhoff, slot_graph
from evenhand.solver.algorithms.eating import eat
from evenhand.solver.algorithms.flow_search import FlowSearch
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.algorithms.network import plain_network
from evenhand.solver.algorithms.rounding import roundings
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.errors import BadInput, NoFairAllocation, Uncertified
from evenhand.solver.estate.division import divide
from evenhand.solver.lottery import Lottery
from evenhand.solver.problem import Problem, Quota


def build_lottery(problem: Problem, method: str) -> Lottery:
    """A certified lottery, with no outcome drawn yet."""
    instance = Instance.of(divide(problem).shared)
    if instance.pools:
        from evenhand.solver.algorithms.diagnosis import pool_cause  # SciPy is slow to import.

        if too_few := pool_cause(instance):
            raise too_few
    fractional, unit = _FRACTIONAL[method](instance)
    if instance.each or instance.distinct.any():
        outcomes = roundings(instance, fractional, unit)
    else:
        outcomes = birkhoff(slot_graph(instance, fractional, unit))
    lottery = tabulate(instance, method, outcomes)
    return lottery if instance.problem is problem else replace(lottery, problem=problem)


def tabulate(
    instance: Instance, method: str, matchings: Iterable[tuple[int, NDArray[np.int16]]]
) -> Lottery:
    """Merge the matchings that are the same allocation, and certify the table."""
    problem, total = instance.problem, instance.total
    place = np.full(len(problem.people) + 1, len(problem.people))  # The last is `NOBODY`'s.
    place[instance.people] = range(len(instance.people))
    outcomes: Counter[bytes] = Counter()
    for tickets, owners in matchings:
        row = owners[:total]
        if total > len(problem.items):
            row = row[np.lexsort((place[row], problem.copies))]
        outcomes[row.tobytes()] += tickets
        if len(outcomes) * total > limits.MAX_OUTCOMES_TIMES_COPIES:
            limit = f"{limits.MAX_OUTCOMES_TIMES_COPIES:,} outcomes × items"
            advice = "Simpler shares with the proportional lottery give far fewer outcomes."
            raise BadInput.at("method", f"This lottery passes the limit of {limit}. {advice}")

    common = math.gcd(*outcomes.values())
    table = np.frombuffer(b"".join(outcomes), dtype=np.int16).reshape(-1, total)
    lottery = Lottery(problem, method, tuple(n // common for n in outcomes.values()), table)
    if not lottery.certificate.fair:
        raise Uncertified
    return lottery


def _uniform(instance: Instance) -> tuple[Holdings, int]:
    """Everyone's share of every item."""
    people, items = np.indices(instance.ranks.shape).reshape(2, -1)
    weights, counts = np.array(instance.weights, dtype=object), instance.counts.astype(object)
    return Holdings(people, items, weights[people] * counts[items]), instance.whole


def _proportional(instance: Instance) -> tuple[Holdings, int]:
    """The least expected total rank that gives everyone their share of every prefix."""
    chains = proportional_chains(instance)

    def cheapest(quotas: Sequence[Quota]) -> Holdings | None:
        search = FlowSearch(plain_network(chains.keeping(quotas)))
        try:
            search.minimise(instance.ranks)
        except Infeasible:
            return None
        return search.holdings

    if holdings := cheapest(quotas := instance.problem.quotas):
        return holdings, chains.unit
    from evenhand.solver.algorithms import diagnosis  # SciPy is slow to import.

    cause = diagnosis.barred_cause(chains.keeping(())) or diagnosis.quota_cause(
        quotas, lambda some: bool(cheapest(some)), "lottery"
    )
    advice = "A lottery has to meet the shares exactly. The best fit (solve) may round them."
    raise NoFairAllocation(f"{cause} {advice}", cause.people, cause.items, cause.quotas)


_FRACTIONAL = {"uniform": _uniform, "eating": eat, "proportional": _proportional}
