"""Which columns of a large program to work on. Chance plays a part, always with the same seed."""

from __future__ import annotations

import random

import numpy as np

from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.algorithms.roster.milp.program import Priority, Program

_CHOICES = 3
"""The promising columns of a slot or a person, for each duty that they have."""


class Neighbourhoods:
    """`person` and `slot` say whose each column is, and for what."""

    def __init__(self, program: Program, person: Integers, slot: Integers) -> None:
        self._program, self._person, self._slot = program, person, slot
        self._is_free: Mask = program.lower < program.upper
        self._movable: Mask = abs(program.support) @ self._is_free > 0
        self._random = random.Random(0)
        self.free = np.flatnonzero(self._is_free)

    def promising(self, held: Integers) -> Integers:
        """The columns that a roster holds, and the best ranked of each slot and of each person."""
        program, free = self._program, self.free
        ranks = (program.priority == Priority.RANK) @ program.support
        shuffle = np.array([self._random.random() for _ in free])
        kept = held[free] > program.lower[free]
        for groups in self._slot[free], self._person[free]:
            order = np.lexsort((shuffle, ranks[free], groups))
            place = np.arange(len(order)) - np.searchsorted(groups[order], groups[order])
            load = np.bincount(groups, held[free])
            kept[order] |= place < _CHOICES * (load[groups[order]] + 1)
        return free[kept]

    def costly_rows(self, held: Integers, priority: Priority) -> list[int]:
        """Two rows of a priority, drawn by what they might save; or none, if none might."""
        program = self._program
        excess = (program.costs(held) - program.base) * (program.priority == priority)
        costly = np.flatnonzero(excess * self._movable).tolist()
        return self._random.choices(costly, excess[costly].tolist(), k=2) if costly else []

    def around(self, held: Integers, rows: list[int], size: int) -> Integers:
        """About `size` columns: people of these rows, others to trade with, and their slots."""
        program, person, slot, choose = self._program, self._person, self._slot, self._random.choice
        free, holds = self._is_free, held > program.lower
        slots = np.zeros(slot.max() + 1, dtype=np.bool_)
        people = np.zeros(person.max() + 1, dtype=np.bool_)
        for row in rows:
            own = program.columns_of(row)
            people[person[choose(own)]] = True
            if program.priority[row] <= Priority.OPEN_AHEAD:
                people[person[own[holds[own]]]] = True
                slots[slot[own]] = True
            elif program.priority[row] == Priority.CHANGES:
                people[person[holds & (slot == slot[own[0]])]] = True
        while True:
            slots[slot[holds & people[person]]] = True
            columns = np.flatnonzero(free & people[person] & slots[slot])
            takeable = np.isin(slot, slot[free & people[person]])
            partners = np.flatnonzero(((free & slots[slot]) | (holds & takeable)) & ~people[person])
            if not len(partners) or (len(columns) >= size and people.sum() > 2):
                break
            people[person[choose(partners)]] = True
        if len(columns) > 2 * size:
            centre = slot[choose(program.columns_of(rows[0]))]
            nearest = np.argsort(abs(slot[columns] - centre), kind="stable")
            columns = np.sort(columns[nearest[: 2 * size]])
        return columns
