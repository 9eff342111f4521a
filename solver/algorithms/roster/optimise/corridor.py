"""The values of one person's axes that the dynamic program's table holds, day by day.

Over a few weeks it holds every value that a line can have. Over a year they are too many, so it
holds a corridor around the person's present line, as in discrete differential dynamic programming.
"""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.roster.optimise.model import Integers, Unsupported
from evenhand.solver.algorithms.roster.optimise.network import AXES, Network
from evenhand.solver.algorithms.roster.optimise.pricing import (
    FINITE,
    INFINITE,
    Layout,
    follow,
    reach,
)

_VECTOR = 16
"""Rows are a multiple of so many cells."""


class Corridor:
    def __init__(self, network: Network, scale: int) -> None:
        self._network, self._scale = network, scale
        graph = network.graph
        behind, ahead = np.full((2, len(graph.nodes), graph.nodes.max(), 2 * AXES), FINITE)
        behind[0, 0] = ahead[-1, 0] = 0
        self._step = np.zeros(AXES, dtype=np.int64)
        reach(graph, behind, ahead, self._step)

        low, high = np.zeros(AXES, dtype=np.int64), np.full(AXES, FINITE // 2)
        aim = high.copy()
        for axis, unit, least, most, penalty in network.limits:
            aim[axis] = min(aim[axis], most // unit)
            if penalty is None:
                low[axis] = max(low[axis], -(-least // unit))
                high[axis] = min(high[axis], most // unit)
        self._low = np.maximum(behind[..., :AXES], low + ahead[..., AXES:]).min(axis=1)
        self._high = np.minimum(-behind[..., AXES:], high - ahead[..., :AXES]).max(axis=1)
        if (self._high < self._low).any():
            raise Unsupported("someone has no line that keeps every hard rule")
        self._full = (self._high - self._low).max(axis=0) + 1

        slowest, fastest = behind[..., :AXES].min(axis=1), -behind[..., AXES:].min(axis=1)
        aim, room = aim.clip(self._low[-1], self._high[-1]) - slowest[-1], fastest - slowest
        self._steady = slowest + room * aim // np.maximum(room[-1], 1)

    @property
    def cells(self) -> int:
        """About how many a row needs to hold every value."""
        return int((self._full + self._step).astype(float).prod())

    def layout(self, cells: int, line: Integers | None) -> Layout:
        """Rows of about `cells` at most, around `line` or else around a steady pace."""
        width, low = self._widths(cells), self._low
        if cells < self.cells:
            centre = self._steady if line is None else self._amounts(line)
            low = np.maximum(np.minimum(centre - width // 2, self._high - width + 1), low)
        moves = np.diff(low, axis=0)
        shape = width + np.maximum(moves.max(axis=0), self._step - moves.min(axis=0)).clip(0)
        stride = shape.prod() // shape.cumprod()
        values = np.indices(width.tolist()).reshape(AXES, -1).T
        length = -(-shape.prod() // _VECTOR) * _VECTOR
        padding, final = np.full((2, length), INFINITE, dtype=np.int32)
        padding[values @ stride] = -INFINITE
        final[values @ stride] = self._missed(values + low[-1])
        return Layout(int(-low[0] @ stride), stride, moves @ stride, padding, final, self._scale)

    def _widths(self, cells: int) -> Integers:
        width, step = self._full.copy(), self._step
        while (width + step).astype(float).prod() > cells and (wide := width > 2 * step + 1).any():
            axis = (wide * width / np.maximum(step, 1) ** 1.5).argmax()
            width[axis] -= max(width[axis] // 8, 1)
        return width

    def _amounts(self, line: Integers) -> Integers:
        amounts = np.zeros((len(line) + 1, AXES), dtype=np.int64)
        follow(self._network.graph, line, amounts[1:])
        return amounts.cumsum(axis=0)

    def _missed(self, totals: Integers) -> Integers:
        costs = np.zeros(len(totals))
        for axis, unit, low, high, penalty in self._network.limits:
            missed = np.maximum(low - totals[:, axis] * unit, totals[:, axis] * unit - high).clip(0)
            costs += missed * (float(INFINITE) if penalty is None else penalty * self._scale)
        return costs.clip(max=INFINITE).astype(np.int64)
