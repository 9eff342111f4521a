"""A roster as an integer program: rows that each sum some columns, and a cost on each sum.

A column counts the copies of one slot that one person holds. Only upper limits are ever
forbidden, so the roster in which nobody has anything but what is fixed is always a solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import IntEnum, auto
from functools import cached_property
from itertools import chain
from typing import TypeAlias

import numpy as np
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.algorithms.roster.curve import UNBOUNDED, Curve


class Priority(IntEnum):
    """What a roster is judged by. No gain in a later one makes up for a loss in an earlier."""

    RULES = 0
    QUOTAS = auto()
    TURNS = auto()
    OPEN = auto()
    OPEN_AHEAD = auto()
    GUARANTEE = auto()
    BALANCE = auto()
    BALANCED_AFTER_ALL = auto()
    CHANGES = auto()
    BALANCE_AHEAD = auto()
    UNRANKED = auto()
    RANK = auto()
    EVEN = auto()
    ITEMS = auto()
    WEEKENDS = auto()
    SPACING = auto()
    WAITING = auto()

    @property
    def worst_first(self) -> bool:
        """Whether the costliest row counts before the total does."""
        return self in (Priority.GUARANTEE, Priority.BALANCE)


Score: TypeAlias = tuple[tuple[int, int], ...]
"""For each priority, the worst cost where that comes first, and the total."""


@dataclass(frozen=True)
class Stretches:
    """The curves' stretches, side by side: each begins `start` beyond an end of its row's band."""

    row: Integers
    sign: Integers
    start: Integers
    length: Integers
    slope: Integers


@dataclass(frozen=True)
class Program:
    """`lower` and `upper` bound the columns. The other arrays have a value for each row."""

    matrix: sparse.csr_array
    lower: Integers
    upper: Integers
    low: Integers
    high: Integers
    base: Integers
    priority: Integers
    stretches: Stretches
    worst_elsewhere: Sequence[int] = (0,) * len(Priority)
    """In a part of a program, the greatest cost of each priority among the rows left out."""

    @cached_property
    def by_column(self) -> sparse.csc_array:
        return self.matrix.tocsc()

    @cached_property
    def limits(self) -> Integers:
        """The most that each row may sum to."""
        limits = self.high.copy()
        limits[self.stretches.row[self.stretches.sign > 0]] = UNBOUNDED
        return limits

    def rows_of(self, column: int) -> tuple[Integers, Integers]:
        """The rows that sum a column, and its factor in each."""
        matrix = self.by_column
        own = slice(matrix.indptr[column], matrix.indptr[column + 1])
        return matrix.indices[own], matrix.data[own]

    def columns_of(self, row: int) -> tuple[Integers, Integers]:
        """The columns that a row sums, and their factors."""
        own = slice(self.matrix.indptr[row], self.matrix.indptr[row + 1])
        return self.matrix.indices[own], self.matrix.data[own]

    def take(self, column: int, held: Integers, sums: Integers) -> bool:
        """Add a copy to `held` and to its row `sums`, unless that would pass a limit."""
        rows, factors = self.rows_of(column)
        if held[column] >= self.upper[column] or (sums[rows] + factors > self.limits[rows]).any():
            return False
        held[column] += 1
        sums[rows] += factors
        return True

    def travelled(self, held: Integers) -> Integers:
        """How much of each stretch a roster uses."""
        sums = self.matrix @ held
        return self._covered(self.low - sums, sums - self.high)

    def costs(self, held: Integers) -> Integers:
        costs = self.base.astype(held.dtype)
        np.add.at(costs, self.stretches.row, self.travelled(held) * self.stretches.slope)
        return costs

    def score(self, held: Integers) -> Score:
        costs = self.costs(held)
        worst, total = np.array(self.worst_elsewhere), np.zeros(len(Priority), dtype=np.int64)
        np.maximum.at(worst, self.priority, costs)
        np.add.at(total, self.priority, costs)
        return tuple((int(worst[p]) * p.worst_first, int(total[p])) for p in Priority)

    def part(self, held: Integers, free: Integers) -> Program:
        """The program of the `free` columns, with the others as they are in `held`."""
        matrix = self.by_column[:, free].tocsr()
        lower, upper = self.lower[free], self.upper[free]
        rest = self.matrix @ held - matrix @ held[free]
        low, high = self.low - rest, self.high - rest
        rising, falling = matrix.maximum(0), matrix.minimum(0)
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        kept = (least < most) & ((least < low) | (most > high))

        worst = np.array(self.worst_elsewhere)
        np.maximum.at(worst, self.priority[~kept], self.costs(held)[~kept])
        old, length = self.stretches, self._covered(low - least, most - high)
        used: Mask = kept[old.row] & (length > 0)
        row = (kept.cumsum() - 1)[old.row[used]]
        return Program(
            matrix[kept],
            lower,
            upper,
            np.where(low > least, low, -UNBOUNDED)[kept],
            np.where(high < most, high, UNBOUNDED)[kept],
            self.base[kept],
            self.priority[kept],
            Stretches(row, old.sign[used], old.start[used], length[used], old.slope[used]),
            worst.tolist(),
        )

    def up_to(self, last: Priority) -> Program:
        """This program without the priorities after `last`."""
        ignored = self.priority > last
        return replace(
            self,
            low=np.where(ignored, -UNBOUNDED, self.low),
            high=np.where(ignored, UNBOUNDED, self.high),
        )

    def with_stretches(self) -> sparse.csr_array:
        """The matrix, and after it a column for each stretch, which brings its row back in band."""
        each = self.stretches
        shape = (len(self.low), len(each.row))
        slack = sparse.csr_array((-each.sign, (each.row, np.arange(shape[1]))), shape)
        return sparse.hstack([self.matrix, slack], format="csr")

    def _covered(self, under: Integers, over: Integers) -> Integers:
        each = self.stretches
        beyond = np.where(each.sign > 0, over[each.row], under[each.row])
        return (beyond - each.start).clip(0, each.length)


@dataclass
class Rows:
    """A program in the making."""

    lower: Integers
    upper: Integers
    _columns: list[Sequence[int]] = field(default_factory=list)
    _factors: list[Sequence[int]] = field(default_factory=list)
    _curves: list[Curve] = field(default_factory=list)
    _priorities: list[Priority] = field(default_factory=list)

    def copy(self) -> Rows:
        return Rows(*(part.copy() for part in vars(self).values()))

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
        ends = np.cumsum([0, *map(len, self._columns)])
        factors, columns = (
            np.fromiter(chain.from_iterable(rows), np.int64, ends[-1])
            for rows in (self._factors, self._columns)
        )
        matrix = sparse.csr_array((factors, columns, ends), (len(self._curves), len(self.lower)))
        table = [(c.low, c.high, c.base, not c.above) for c in self._curves]
        low, high, base, forbids = np.array(table, dtype=np.int64).reshape(-1, 4).T
        high = np.where(forbids, np.maximum(high, matrix @ self.lower), high)
        priorities = np.array(self._priorities, dtype=np.intp)
        return Program(
            matrix, self.lower, self.upper, low, high, base, priorities, self._stretches()
        )

    def _stretches(self) -> Stretches:
        table: list[int] = []
        for row, curve in enumerate(self._curves):
            for sign, side in (-1, curve.below), (1, curve.above):
                start = 0
                for length, slope in side:
                    table += row, sign, start, length, slope
                    start += length
        return Stretches(*np.array(table, dtype=np.int64).reshape(-1, 5).T.copy())
