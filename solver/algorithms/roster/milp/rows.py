"""A program in the making."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain

import numpy as np
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.milp.curve import Curve
from evenhand.solver.algorithms.roster.milp.indicators import Indicators
from evenhand.solver.algorithms.roster.milp.program import Priority, Program, Segments


@dataclass
class Rows:
    lower: Integers
    upper: Integers
    _columns: list[Sequence[int]] = field(default_factory=list)
    _factors: list[Sequence[int]] = field(default_factory=list)
    _curves: list[Curve] = field(default_factory=list)
    _priorities: list[Priority] = field(default_factory=list)
    _indicators: dict[tuple[tuple[int, ...], int], int] = field(default_factory=dict)

    def copy(self) -> Rows:
        return Rows(*(part.copy() for part in vars(self).values()))

    def indicator(self, columns: Sequence[int], least: int = 1) -> int:
        """A further column, which is 1 just if these sum to at least so much."""
        new = len(self.lower) + len(self._indicators)
        return self._indicators.setdefault((tuple(columns), least), new)

    def limit(self, columns: Sequence[int], most: int, factors: Sequence[int] = ()) -> None:
        """Forbid a sum above `most` or, if what is fixed is already over it, any addition."""
        self.price(Priority.RULES, columns, Curve(high=most), factors)

    def price(
        self, priority: Priority, columns: Sequence[int], curve: Curve, factors: Sequence[int] = ()
    ) -> None:
        self._columns.append(columns)
        self._factors.append(factors or [1] * len(columns))
        self._curves.append(curve)
        self._priorities.append(priority)

    def program(self) -> Program:
        width = len(self.lower) + len(self._indicators)
        matrix = _matrix(self._columns, self._factors, width)
        inputs = [columns for columns, _ in self._indicators]
        indicators = Indicators(
            _matrix(inputs, [[1] * len(columns) for columns in inputs], width),
            np.array([least for _, least in self._indicators], dtype=np.int64),
        )
        table = [(c.low, c.high, c.base, not c.above) for c in self._curves]
        low, high, base, forbids = np.array(table, dtype=np.int64).reshape(-1, 4).T
        high = np.where(forbids, np.maximum(high, matrix @ indicators.extended(self.lower)), high)
        priorities = np.array(self._priorities, dtype=np.intp)
        return Program(
            matrix,
            indicators,
            self.lower,
            self.upper,
            low,
            high,
            base,
            priorities,
            self._segments(),
        )

    def _segments(self) -> Segments:
        table: list[int] = []
        for row, curve in enumerate(self._curves):
            for sign, side in (-1, curve.below), (1, curve.above):
                start = 0
                for length, slope in side:
                    table += row, sign, start, length, slope
                    start += length
        return Segments(*np.array(table, dtype=np.int64).reshape(-1, 5).T.copy())


def _matrix(
    columns: Sequence[Sequence[int]], factors: Sequence[Sequence[int]], width: int
) -> sparse.csr_array:
    ends = np.cumsum([0, *map(len, columns)])
    data, indices = (
        np.fromiter(chain.from_iterable(rows), np.int64, ends[-1]) for rows in (factors, columns)
    )
    return sparse.csr_array((data, indices, ends), (len(columns), width))
