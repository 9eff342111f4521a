"""Columns that follow from the others, such as whether someone works on a day or a weekend."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from evenhand.solver.algorithms.instance import Integers


@dataclass(frozen=True)
class Indicators:
    """Each is 1 just if its `inputs` sum to its `least`. They follow a program's own columns.

    An input may be an indicator, if that one's inputs are not.
    """

    inputs: sparse.csr_array
    least: Integers

    def __len__(self) -> int:
        return len(self.least)

    @cached_property
    def closure(self) -> sparse.csr_array:
        """All columns × the program's own: on which of those each depends."""
        own = self.inputs.shape[1] - len(self)
        identity = sparse.eye_array(own, dtype=np.int64, format="csr")
        direct = sparse.vstack([identity, self.inputs[:, :own]], format="csr")
        return sparse.vstack([identity, self.inputs @ direct], format="csr")

    def extended(self, held: Integers) -> Integers:
        """A roster, and after it the indicators."""
        if not len(self):
            return held
        values = np.concatenate([held, np.zeros(len(self), dtype=held.dtype)])
        for _ in range(2):
            values[len(held) :] = (self.inputs @ values - self.least + 1).clip(0, 1)
        return values

    def raised_by(self, column: int, held: Integers) -> list[int]:
        """The columns of the "any of" indicators that one more of this column would make 1."""
        if not len(self):
            return []
        inputs, fed = self.inputs, self._by_input
        own = fed.indices[fed.indptr[column] : fed.indptr[column + 1]].tolist()
        return [
            len(held) + row
            for row in own
            if self.least[row] == 1
            and not held[inputs.indices[inputs.indptr[row] : inputs.indptr[row + 1]]].any()
        ]

    def part(self, held: Integers, free: Integers) -> tuple[Indicators, Integers]:
        """Those that depend on the `free` columns, and the positions of both among all columns."""
        if not len(self):
            return Indicators(sparse.csr_array((0, len(free)), dtype=np.int64), self.least), free
        chosen = np.zeros(len(held), dtype=np.int64)
        chosen[free] = 1
        kept = np.flatnonzero((self.closure @ chosen)[len(held) :])
        columns, values = np.concatenate([free, kept + len(held)]), self.extended(held)
        inputs = self.inputs[kept][:, columns]
        rest = (self.inputs @ values)[kept] - inputs @ values[columns]
        return Indicators(inputs, self.least[kept] - rest), columns

    def definitions(self) -> tuple[sparse.csr_array, Integers]:
        """Rows, each with its upper bound, that hold just if the indicators are right."""
        inputs, size = self.inputs, len(self)
        own = sparse.eye_array(
            size, inputs.shape[1], k=inputs.shape[1] - size, dtype=np.int64, format="csr"
        )
        slack = (np.diff(inputs.indptr) - self.least + 1).clip(0)
        entries = inputs.tocoo()
        single = self.least[entries.row] == 1
        each = sparse.eye_array(inputs.shape[1], dtype=np.int64, format="csr")[entries.col[single]]
        others = np.flatnonzero(self.least != 1)
        rows = [
            own * self.least[:, None] - inputs,
            each - own[entries.row[single]],
            (inputs - own * slack[:, None]).tocsr()[others],
        ]
        bounds = [np.zeros(size + single.sum(), dtype=np.int64), self.least[others] - 1]
        return sparse.vstack(rows, format="csr"), np.concatenate(bounds)

    @cached_property
    def _by_input(self) -> sparse.csc_array:
        return self.inputs.tocsc()
