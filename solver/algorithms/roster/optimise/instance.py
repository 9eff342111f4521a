"""A model made ready for the kernels, and what a roster costs in it."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.optimise.corridor import Corridor
from evenhand.solver.algorithms.roster.optimise.model import Integers, Model, Regret, Unsupported
from evenhand.solver.algorithms.roster.optimise.network import Network, networks
from evenhand.solver.algorithms.roster.optimise.pricing import FINITE

_OVERFULL = 8
"""One person too many costs so many times the steepest real cost."""
_FINEST_SCALE = 1024
"""Prices need fractions of the model's unit. So many make one, as far as 32 bits allow."""


@dataclass(frozen=True)
class Roster:
    """A choice for each person and day, which keeps everyone's own hard rules. Costs are scaled."""

    lines: Integers
    own: Integers
    """What each line costs apart from cover."""
    cost: int
    overfull: int
    """People beyond the most that their slots may have."""

    @property
    def rank(self) -> tuple[int, int]:
        return self.overfull, self.cost


class Instance:
    """All its costs are the model's times `scale`."""

    def __init__(self, model: Model, carry_on: Callable[[], None]) -> None:
        self.people, self.days, self.choices = model.costs.shape
        self.networks = networks(model, carry_on)
        cover = model.cover
        steepest = int(max(np.abs(cover.slopes).max(), np.abs(model.costs).max(), 1))
        penalties = np.unique(self.networks[0].graph.arcs[:, 2]).astype(np.int64)
        steepest = max(steepest, int(penalties[-1]), *map(_steepest_axis, self.networks))
        self.scale = min(FINITE // (4 * _OVERFULL * steepest * self.days), _FINEST_SCALE)
        if not self.scale:
            raise Unsupported("the weights are too far apart")
        self.dearest = _OVERFULL * steepest * self.scale
        self.corridors = [Corridor(network, self.scale) for network in self.networks]
        self.costs = (model.costs * self.scale).astype(np.int32).reshape(self.people, -1)

        self._regret = model.regret
        self.has_regret = model.regret is not None
        if model.regret:
            self._usual_regret = model.regret.sizes.max(axis=(1, 2)) / 2

        self.kinks = cover.kinks.reshape(self.days * self.choices, -1)
        slopes = cover.slopes.reshape(self.kinks.shape) * self.scale
        beyond = np.where(self.kinks[:, -1] < self.people, self.dearest, slopes[:, -1])
        self.slopes = np.column_stack([slopes, beyond])
        self._empty = int(cover.empty.sum()) * self.scale
        self.steepest = steepest * self.scale
        gains = np.where(slopes < 0, -slopes, FINITE).min(axis=1)
        wishes = np.abs(self.costs[self.costs != 0])
        self.grain = max(_median(gains[gains < FINITE]) / 100, _median(wishes) / 2, self.scale / 4)
        """A small difference in cost, by this model's standards. The search's steps follow it."""
        steps = np.abs(np.concatenate([slopes.ravel(), wishes, penalties * self.scale]))
        self.finest = float(steps[steps > 0].min(initial=math.ceil(self.grain)))
        """The least difference that matters, or the grain if that is less."""

    def regret(self, person: int, options: Integers) -> int:
        if self._regret is None:
            return 0
        return int(self._lost(self._regret, person, options) ** 2 * self.scale)

    def regret_prices(self, person: int, options: Integers) -> NDArray[np.int32]:
        """For each option, what it adds to the regret of lines that are like this one."""
        assert self._regret
        slope = 2 * self._lost(self._regret, person, options) + self._usual_regret[person]
        prices = self._regret.sizes[person].ravel() * (slope * self.scale)
        return prices.clip(max=self.steepest).astype(np.int32)

    @staticmethod
    def _lost(regret: Regret, person: int, options: Integers) -> float:
        return regret.start[person] + regret.sizes[person].ravel()[options].sum()

    def options(self, lines: Integers) -> Integers:
        return lines + np.arange(self.days) * self.choices

    def staffed(self, lines: Integers) -> Integers:
        return np.bincount(self.options(lines).ravel(), minlength=len(self.kinks))

    def cover_costs(self, staffed: Integers) -> Integers:
        """For each option, beyond what it costs with nobody."""
        beyond = (staffed[:, None] - self.kinks).clip(0)
        return self.slopes[:, 0] * staffed + (np.diff(self.slopes) * beyond).sum(axis=1)

    def marginal_costs(self, staffed: Integers) -> Integers:
        """For each option, of one more person."""
        passed = (staffed[:, None] >= self.kinks).sum(axis=1)
        return self.slopes[np.arange(len(staffed)), passed]

    def least_cover_cost(self, prices: Integers) -> int:
        """The least of the cover's cost less `prices` for each person, over all staffings."""
        corners = [np.zeros_like(prices), *self.kinks.clip(max=self.people).T]
        costs = [self.cover_costs(staffed) - prices * staffed for staffed in corners]
        return self._empty + int(np.min(costs, axis=0).sum())

    def roster(self, lines: Integers, own: Integers) -> Roster:
        staffed = self.staffed(lines)
        cost = self._empty + own.sum() + self.cover_costs(staffed).sum()
        return Roster(lines, own, int(cost), int((staffed - self.kinks[:, -1]).clip(0).sum()))


def _steepest_axis(network: Network) -> int:
    return math.ceil(sum((limit.penalty or 0) * limit.unit for limit in network.limits))


def _median(values: NDArray[np.integer]) -> float:
    return float(np.median(values)) if len(values) else 0.0
