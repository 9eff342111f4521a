"""The master problem: the mixture of each person's lines that costs least. These are Numba kernels.

It is a linear program, but a simplex method is slow on its dense columns. So cover is priced by an
augmented Lagrangian, and each person in turn moves weight from their dearest line to their
cheapest: block-coordinate pairwise Frank-Wolfe.

`stiffness` is the augmented Lagrangian's penalty. `pull` adds a concave term, a reward for the
share of each option that the person holds already, which draws a mixture towards a single line.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.compiled import kernel, subroutine
from evenhand.solver.algorithms.roster.optimise.model import Integers

_DAMPING = 0.5
"""The part of the way to the prices that the multipliers go after each sweep."""
_IDLE = 4
"""A pool keeps so many lines that have no weight."""


class Pool(NamedTuple):
    """By person, then by line."""

    options: NDArray[np.uint32]
    own: Integers
    """What a line costs apart from cover."""
    weight: NDArray[np.float64]
    value: NDArray[np.float64]
    """What it cost at the latest prices."""
    size: Integers
    share: NDArray[np.float32]
    """By person and option: the weight of the lines that hold it, and a little noise."""


class Prices(NamedTuple):
    """By option."""

    kinks: NDArray[np.float64]
    slopes: NDArray[np.float64]
    staffed: NDArray[np.float64]
    multiplier: NDArray[np.float64]
    price: NDArray[np.float32]


@kernel
def sweep(pool: Pool, prices: Prices, stiffness: float, pull: float, times: int) -> int:
    """Improves the mixture of the lines in the pool. Returns the work done."""
    people, _, days = pool.options.shape
    work = 0
    for _ in range(times):
        for option in range(len(prices.price)):
            prices.multiplier[option] += _DAMPING * (
                prices.price[option] - prices.multiplier[option]
            )
            _reprice(prices, option, stiffness)
        work += 8 * len(prices.price)
        for person in range(people):
            for _ in range(2):
                best, worst = _evaluate(pool, prices.price, person, pull)
                work += pool.size[person] * (days + 4)
                gain = pool.value[person, worst] - pool.value[person, best]
                if gain <= 0:
                    break
                _shift(pool, prices, person, worst, best, gain, stiffness)
                work += 12 * days
    return work


@kernel
def quote(
    pool: Pool,
    price: NDArray[np.float32],
    person: int,
    pull: float,
    costs: NDArray[np.int32],
    reduced: NDArray[np.int32],
) -> tuple[int, int]:
    """Fills `reduced` with each option's cost and price. Returns the line to beat, and its cost."""
    best, _ = _evaluate(pool, price, person, pull)
    for option in range(len(reduced)):
        reduced[option] = costs[option] + int(price[option] - pull * pool.share[person, option])
    cutoff = pool.own[person, best]
    for day in range(pool.options.shape[2]):
        option = pool.options[person, best, day]
        cutoff += reduced[option] - costs[option]
    return best, cutoff


@kernel
def admit(
    pool: Pool,
    prices: Prices,
    person: int,
    line: Integers,
    penalties: int,
    costs: NDArray[np.int32],
    stiffness: float,
    pull: float,
) -> None:
    """Adds a line to the pool, in place of the least useful if need be, and moves weight to it."""
    weight, value = pool.weight[person], pool.value[person]
    best, spare, idle = 0, 0, 0
    for n in range(pool.size[person]):
        idle += weight[n] == 0
        if value[n] < value[best]:
            best = n
        if weight[n] < weight[spare] or (weight[n] == weight[spare] and value[n] > value[spare]):
            spare = n
    if pool.size[person] < len(weight) and idle < _IDLE:
        spare = pool.size[person]
        pool.size[person] += 1
    elif weight[spare] > 0:
        heir = best if best != spare else (best + 1) % len(weight)
        _shift(pool, prices, person, spare, heir, np.inf, stiffness)
    pool.own[person, spare], choices = penalties, len(costs) // len(line)
    for day in range(len(line)):
        pool.options[person, spare, day] = day * choices + line[day]
        pool.own[person, spare] += costs[day * choices + line[day]]
    _, worst = _evaluate(pool, prices.price, person, pull)
    _shift(pool, prices, person, worst, spare, max(value[worst] - value[spare], 0.0), stiffness)


@subroutine
def _evaluate(pool: Pool, price: NDArray[np.float32], person: int, pull: float) -> tuple[int, int]:
    """Values a person's lines. Returns the cheapest, and the dearest of those with weight."""
    share, value = pool.share[person], pool.value[person]
    best, worst = 0, -1
    for n in range(pool.size[person]):
        priced = held = np.float32(0)
        for day in range(pool.options.shape[2]):
            priced += price[pool.options[person, n, day]]
            held += share[pool.options[person, n, day]]
        value[n] = pool.own[person, n] + priced - pull * held
        if value[n] < value[best]:
            best = n
        if pool.weight[person, n] > 0 and (worst < 0 or value[n] > value[worst]):
            worst = n
    return best, worst


@subroutine
def _shift(
    pool: Pool, prices: Prices, person: int, source: int, target: int, gain: float, stiffness: float
) -> None:
    """Moves as much weight between two lines as is sure to pay, if each unit first gains `gain`."""
    old, new = pool.options[person, source], pool.options[person, target]
    choices, curvature = len(prices.price) // len(old), 1e-9
    for day in range(len(old)):
        if old[day] != new[day]:
            day_off = day * choices
            curvature += stiffness * (1 if old[day] == day_off or new[day] == day_off else 2)
    step = min(gain / curvature, pool.weight[person, source])
    pool.weight[person, source] -= step
    pool.weight[person, target] += step
    for day in range(len(old)):
        if old[day] != new[day]:
            for option, change in ((old[day], -step), (new[day], step)):
                pool.share[person, option] += change
                prices.staffed[option] += change
                _reprice(prices, option, stiffness)


@subroutine
def _reprice(prices: Prices, option: int, stiffness: float) -> None:
    """The slope of the cover's cost, with each kink rounded off around the multiplier."""
    price = prices.slopes[option, 0]
    for kink in range(prices.kinks.shape[1]):
        below, above = prices.slopes[option, kink], prices.slopes[option, kink + 1]
        beyond = prices.staffed[option] - prices.kinks[option, kink]
        price += min(max(prices.multiplier[option] + stiffness * beyond, below), above) - below
    prices.price[option] = price
