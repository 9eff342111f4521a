"""Choosing a few promising people for each item, a block of items at a time."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.instance import Instance, Integers, Mask

_CELLS_PER_BLOCK = 250_000
"""Few enough for the working arrays to stay in the processor's cache."""


def blocks(matrix: NDArray[Any]) -> Iterator[slice]:
    """Runs of a people × items matrix's items."""
    people, items = matrix.shape
    step = max(_CELLS_PER_BLOCK // people, 1)
    return (slice(start, start + step) for start in range(0, items, step))


def first_guess(instance: Instance, costs: Integers) -> Callable[[slice], Integers]:
    """Rough reduced costs, before any flow is known.

    Everyone has to take about their due, so each person's costs are measured from what the last
    item of that due would cost them above its cheapest taker.
    """
    if instance.each:
        return lambda items: costs[:, items]
    cheapest, last = costs.min(axis=0), len(instance.items) - 1
    dues = (weight * last // instance.whole for weight in instance.weights)
    margins = [np.partition(row - cheapest, due)[due] for row, due in zip(costs, dues, strict=True)]
    prices = np.array(margins, dtype=np.int64)[:, None]
    return lambda items: costs[:, items] - cheapest[items] - prices


def shortlist(costs: Callable[[slice], Integers], among: Mask, wanted: int) -> Mask:
    """For each item, the `wanted` people of least cost."""
    people, items = among.shape
    if wanted >= people:
        return among.copy()
    odd = _odd_numbers(people + items)
    chosen = np.zeros_like(among)
    for block in blocks(among):
        # Scatter the ties, or items that all rank alike would go to the same few people. Floats
        # keep the sign of a reduced cost, and no more than that has to be exact.
        scatter = np.multiply.outer(odd[items:], odd[:items][block]) >> 12
        keys = scatter.astype(np.float32) * np.float32(2**-21) + costs(block).astype(np.float32)
        keys[~among[:, block]] = np.inf
        cutoff = np.partition(np.ascontiguousarray(keys.T), wanted - 1)[:, wanted - 1]
        chosen[:, block] = keys <= cutoff
    return chosen & among


@lru_cache(maxsize=1)
def _odd_numbers(size: int) -> NDArray[np.uint32]:
    # Unlike NumPy's newer generators, this one is promised never to change its stream.
    return np.random.RandomState(0).randint(2**32, size=size, dtype=np.uint32) | np.uint32(1)
