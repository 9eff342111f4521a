"""Column generation: a fractional roster that the master and pricing problems improve in turn."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.optimise import master
from evenhand.solver.algorithms.roster.optimise.instance import Roster
from evenhand.solver.algorithms.roster.optimise.pricer import CALL, Pricer

_POOL = 32
_SWEEPS = 5
"""Of the master problem, for each round of pricing."""
_LONGEST_REST = 2
"""Someone for whom no line was found is passed over for up to so many rounds."""


class Mixture:
    """Weights on a pool of lines for each person, and prices for cover."""

    def __init__(self, pricer: Pricer, start: Roster, prices: NDArray[np.float64] | None) -> None:
        self._pricer, self._instance = pricer, (instance := pricer.instance)
        people, options = instance.people, instance.options(start.lines)
        self._pool = pool = master.Pool(
            options=np.zeros((people, _POOL, instance.days), dtype=np.uint32),
            own=np.zeros((people, _POOL), dtype=np.int64),
            weight=np.zeros((people, _POOL)),
            value=np.zeros((people, _POOL)),
            size=np.ones(people, dtype=np.int64),
            share=np.zeros(instance.costs.shape, dtype=np.float32),
        )
        pool.options[:, 0], pool.own[:, 0], pool.weight[:, 0] = options, start.own, 1
        np.put_along_axis(pool.share, options, 1, axis=1)
        prices = np.zeros(len(instance.kinks)) if prices is None else prices
        self._prices = master.Prices(
            kinks=instance.kinks.astype(np.float64),
            slopes=instance.slopes.astype(np.float64),
            staffed=instance.staffed(start.lines).astype(np.float64),
            multiplier=prices.copy(),
            price=prices.astype(np.float32),
        )
        self._failures, self._rest = [0] * people, [0] * people

    @property
    def multipliers(self) -> NDArray[np.float64]:
        return self._prices.multiplier

    def perturb(self, noise: NDArray[np.float32]) -> None:
        self._pool.share[:] += noise

    def improve(self, stiffness: float, pull: float) -> None:
        """One round: the master problem, and then a new line for each person who has one."""
        pricer, pool, prices = self._pricer, self._pool, self._prices
        pricer.work += master.sweep(pool, prices, stiffness, pull, _SWEEPS) + CALL
        for person, costs in enumerate(self._instance.costs):
            if self._rest[person]:
                self._rest[person] -= 1
                continue
            best, cutoff = master.quote(pool, prices.price, person, pull, costs, pricer.reduced)
            pricer.work += CALL + len(costs) + 2 * _POOL * len(pricer.line)
            penalties = pricer.better_line(person, cutoff, pool.options[person, best])
            if penalties is not None:
                self._failures[person] = 0
                master.admit(pool, prices, person, pricer.line, penalties, costs, stiffness, pull)
            else:
                self._failures[person] += 1
                self._rest[person] = min(self._failures[person], _LONGEST_REST)

    def rounded(self) -> Roster:
        """Everyone's heaviest line."""
        instance, pool = self._instance, self._pool
        heaviest = np.arange(instance.people), pool.weight.argmax(axis=1)
        lines = pool.options[heaviest].astype(np.int64) % instance.choices
        self._pricer.work += 3 * CALL + 5 * lines.size + 40 * len(instance.kinks)
        return instance.roster(lines, pool.own[heaviest])
