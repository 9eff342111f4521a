"""Duties that are given by `to`: whose each one is, before anything else is shared out."""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.milp.program import Priority, Program
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.roster.books.opening import turn_after


def take_turns(grid: Grid, rules: Program) -> list[int]:
    """A column for each copy that is someone's turn, in the order of the turns.

    Items with one name come first. Whoever the `rules` keep from a turn is passed over.
    """
    held, taken = grid.lower.copy(), []
    sums = rules.sums(held)
    turns = dict(grid.request.opening.turns)
    named = [n for n, s in enumerate(grid.slots) if s.item.to and s.phase is not Phase.SETTLED]

    def precedence(position: int) -> tuple[bool, bool]:
        slot = grid.slots[position]
        return slot.phase is Phase.AHEAD, len(set(slot.item.to)) > 1

    for position in sorted(named, key=precedence):
        slot, takers = grid.slots[position], grid.takers[position]
        item, columns = slot.item, {grid.holder(column).name: column for column in takers}
        turn, pinned = turns.get(item.name, 0) % len(item.to), held[takers].tolist()
        for name in np.repeat(list(columns), pinned).tolist() if any(pinned) else ():
            turn = turn_after(item, turn, name)
        for spare in range(slot.places - sum(pinned), 0, -1):
            owed = {name for name, own in columns.items() if _is_owed(rules, own, sums)}
            for name in sorted(item.to[turn:] + item.to[:turn], key=lambda name: name not in owed):
                column = columns.get(name)
                if column is None or _lacks_company(rules, column, held, takers, spare == 1):
                    continue
                if rules.take(column, held, sums):
                    taken.append(column)
                    turn = turn_after(item, turn, name)
                    break
        turns[item.name] = turn
    return taken


def _is_owed(rules: Program, column: int, sums: Integers) -> bool:
    """Whether it goes on with a block that they have begun. A turn is a whole block."""
    rows, factors = rules.rows_of(column)
    broken = (rules.priority[rows] == Priority.RULES) & (sums[rows] > rules.high[rows])
    return bool((broken & (factors < 0)).any())


def _lacks_company(rules: Program, column: int, held: Integers, takers: range, last: bool) -> bool:
    """Whether a rule asks for someone beside them, and there could be nobody."""
    for row, factor in zip(*rules.rows_of(column), strict=True):
        if factor > 0 and rules.priority[row] == Priority.RULES:
            entries = rules.matrix[[row]]
            columns, factors, values = (
                entries.indices,
                entries.data,
                rules.indicators.extended(held),
            )
            shut_out = last & (takers.start <= columns) & (columns < takers.stop)
            best = np.where((factors > 0) | shut_out, values[columns], rules.bounds[1][columns])
            if factor + factors @ best > rules.high[row]:
                return True
    return False
