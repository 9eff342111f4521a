"""A roster as an integer program: rows that each sum some columns, and a cost on each sum.

A column counts the copies of one slot that one person holds. Only upper limits are ever
forbidden, so the roster in which nobody has anything but what is fixed is always a solution.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from enum import IntEnum, auto
from functools import cached_property
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.algorithms.roster.milp.curve import UNBOUNDED
from evenhand.solver.algorithms.roster.milp.indicators import Indicators


class Priority(IntEnum):
    """What a roster is judged by. No gain in a later one makes up for a loss in an earlier."""

    RULES = 0
    MINIMA = auto()
    """Hard rules that ask for work, which there may be too little of."""
    QUOTAS = auto()
    TURNS = auto()
    LEAST_PLACES = auto()
    FIRST_PLACES = auto()
    OPEN = auto()
    SPREAD = auto()
    OPEN_AHEAD = auto()
    GUARANTEE = auto()
    BALANCE = auto()
    BALANCED_AFTER_ALL = auto()
    TALLIES = auto()
    CHANGES = auto()
    COST = auto()
    """Soft rules or, under `optimise`, all that has a weight."""
    EXTRA = auto()
    WISHES = auto()
    BALANCE_AHEAD = auto()
    UNRANKED_WEEKENDS = auto()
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
        return self in (Priority.GUARANTEE, Priority.BALANCE, Priority.TALLIES)


Score: TypeAlias = tuple[tuple[int, int], ...]
"""For each priority, the worst cost where that comes first, and the total."""


@dataclass(frozen=True)
class Segments:
    """The curves' segments, side by side: each begins `start` beyond an end of its row's band."""

    row: Integers
    sign: Integers
    start: Integers
    length: Integers
    slope: Integers


@dataclass(frozen=True)
class Program:
    """`lower` and `upper` bound the columns. The other arrays have a value for each row."""

    matrix: sparse.csr_array
    """Its columns are the roster's, and then the indicators."""
    indicators: Indicators
    lower: Integers
    upper: Integers
    low: Integers
    high: Integers
    base: Integers
    priority: Integers
    segments: Segments
    worst_elsewhere: Sequence[int] = (0,) * len(Priority)
    """In a part of a program, the greatest cost of each priority among the rows left out."""

    @cached_property
    def by_column(self) -> sparse.csc_array:
        return self.matrix.tocsc()

    @cached_property
    def limits(self) -> Integers:
        """The most that each row may sum to."""
        limits = self.high.copy()
        limits[self.segments.row[self.segments.sign > 0]] = UNBOUNDED
        return limits

    @cached_property
    def support(self) -> sparse.csr_array:
        """Rows × the roster's columns: those that each row depends on."""
        return abs(self.matrix) @ self.indicators.closure if len(self.indicators) else self.matrix

    @cached_property
    def bounds(self) -> tuple[Integers, Integers]:
        """`lower` and `upper`, with the indicators'."""
        return self.indicators.extended(self.lower), self.indicators.extended(self.upper)

    @cached_property
    def duty_sizes(self) -> Integers:
        """The most that one duty moves each row."""
        return abs(self.matrix).max(axis=1).toarray().clip(1)

    @cached_property
    def blended_slopes(self) -> NDArray[np.float64]:
        """The segments' slopes, such that being one duty out costs about 1 in every priority."""
        each = self.segments
        priorities, duty = self.priority[each.row], self.duty_sizes[each.row]
        slopes = np.zeros(len(each.row))
        for priority in np.unique(priorities).tolist():
            own = priorities == priority
            slope, typical = each.slope[own], each.slope[own & (each.start == 0)].mean()
            size = duty[own].min() if priority == Priority.RANK else duty[own].max()
            # Even the slightest miss must outweigh the later priorities.
            slopes[own] = (1 + slope / typical) / (2 * size)
            if priority in (Priority.MINIMA, Priority.COST):  # Their rows are in several units.
                whole = each.slope[own] * duty[own]
                slopes[own] = slope / np.median(whole)
        return slopes

    def sums(self, held: Integers) -> Integers:
        return self.matrix @ self.indicators.extended(held)

    def rows_of(self, column: int) -> tuple[Integers, Integers]:
        """The rows that sum a column, and its factor in each."""
        matrix = self.by_column
        own = slice(matrix.indptr[column], matrix.indptr[column + 1])
        return matrix.indices[own], matrix.data[own]

    def columns_of(self, row: int) -> Integers:
        """Those of the roster that a row depends on."""
        return self.support.indices[self.support.indptr[row] : self.support.indptr[row + 1]]

    def take(self, column: int, held: Integers, sums: Integers) -> bool:
        """Add a copy to `held` and to its row `sums`, unless that would pass a limit."""
        if held[column] >= self.upper[column]:
            return False
        changes = [self.rows_of(c) for c in (column, *self.indicators.raised_by(column, held))]
        for rows, factors in changes:
            sums[rows] += factors
        if all((sums[rows] <= self.limits[rows]).all() for rows, _ in changes):
            held[column] += 1
            return True
        for rows, factors in changes:
            sums[rows] -= factors
        return False

    def travelled(self, held: Integers) -> Integers:
        """How much of each segment a roster uses."""
        sums = self.sums(held)
        return self._covered(self.low - sums, sums - self.high)

    def costs(self, held: Integers) -> Integers:
        costs = self.base.astype(held.dtype)
        np.add.at(costs, self.segments.row, self.travelled(held) * self.segments.slope)
        return costs

    def score(self, held: Integers) -> Score:
        costs = self.costs(held)
        worst, total = np.array(self.worst_elsewhere), np.zeros(len(Priority), dtype=np.int64)
        np.maximum.at(worst, self.priority, costs)
        np.add.at(total, self.priority, costs)
        return tuple((int(worst[p]) * p.worst_first, int(total[p])) for p in Priority)

    def part(self, held: Integers, free: Integers) -> Program:
        """The program of the `free` columns, with the others as they are in `held`."""
        indicators, columns = self.indicators.part(held, free)
        matrix, values = self.by_column[:, columns].tocsr(), self.indicators.extended(held)
        lower, upper = (indicators.extended(bound[free]) for bound in (self.lower, self.upper))
        rest = self.matrix @ values - matrix @ values[columns]
        low, high = self.low - rest, self.high - rest
        rising, falling = matrix.maximum(0), matrix.minimum(0)
        least, most = rising @ lower + falling @ upper, rising @ upper + falling @ lower
        kept = (least < most) & ((least < low) | (most > high))

        worst = np.array(self.worst_elsewhere)
        np.maximum.at(worst, self.priority[~kept], self.costs(held)[~kept])
        old, length = self.segments, self._covered(low - least, most - high)
        used: Mask = kept[old.row] & (length > 0)
        row = (kept.cumsum() - 1)[old.row[used]]
        return Program(
            matrix[kept],
            indicators,
            self.lower[free],
            self.upper[free],
            np.where(low > least, low, -UNBOUNDED)[kept],
            np.where(high < most, high, UNBOUNDED)[kept],
            self.base[kept],
            self.priority[kept],
            Segments(row, old.sign[used], old.start[used], length[used], old.slope[used]),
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

    def with_segments(self) -> sparse.csr_array:
        """The matrix, and after it a column for each segment, which brings its row back in band."""
        each = self.segments
        shape = (len(self.low), len(each.row))
        slack = sparse.csr_array((-each.sign, (each.row, np.arange(shape[1]))), shape)
        return sparse.hstack([self.matrix, slack], format="csr")

    def _covered(self, under: Integers, over: Integers) -> Integers:
        each = self.segments
        beyond = np.where(each.sign > 0, over[each.row], under[each.row])
        return (beyond - each.start).clip(0, each.length)
