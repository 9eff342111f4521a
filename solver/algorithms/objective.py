"""An objective as whole-number costs that a search can take."""

from __future__ import annotations

from decimal import Decimal

import numpy as np

from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.problem import Sense


def objective_costs(instance: Instance, limit: int) -> tuple[Integers, Decimal | None]:
    """Costs from 0 to `limit` and, if the values had to be rounded, to a multiple of what."""
    objective, values = instance.problem.objective, instance.problem.values
    if objective is None or values is None:
        raise ValueError("a plan to optimise is refused without an objective")
    costs = instance.arrange(values.units)
    if objective.sense is Sense.MAX:
        np.negative(costs, out=costs)
    # Someone takes each copy, so only what it costs above its cheapest taker matters. Under
    # `each` it may stay unfilled, and only the total number taken is fixed.
    axis = None if instance.each else 0
    costs -= costs.min(axis=axis, where=instance.allowed, initial=costs.max(), keepdims=True)
    costs[~instance.allowed] = 0

    largest, dropped = int(costs.max()), 0
    while largest > limit * 10**dropped:
        dropped += 1
    if not dropped:
        return costs.astype(np.int64, copy=False), None
    step = 10**dropped
    rounded = ((costs + step // 2) // step).astype(np.int64)
    return rounded, Decimal(f"1e{dropped - values.places}") if (costs % step).any() else None
