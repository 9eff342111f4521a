"""Large rosters by column generation, where only cover links one person's line to another's.

| Module | Job |
|---|---|
| `translation`, `model` | A period as one choice a day for each person |
| `aims` | What is paid for: the document's weights, or the default method's priorities |
| `automata`, `network` | A person's rules as a graph, whose paths are their possible lines |
| `corridor`, `pricing`, `pricer` | The dynamic program for the cheapest line at given prices |
| `master`, `mixture` | The LP relaxation, which sets those prices |
| `diver`, `search` | Dives from the relaxation to rosters, on two threads |
"""

from __future__ import annotations

from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property

import numpy as np

from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.optimise import aims
from evenhand.solver.algorithms.roster.optimise.model import Integers, Model, Unsupported
from evenhand.solver.algorithms.roster.optimise.translation import Translation
from evenhand.solver.problem import Guarantee

SMALL = 250
"""Up to so many columns, the general search is done sooner than Numba could be loaded."""
_SETTING_UP, _CERTIFYING = 2e-5, 1e-5
"""The seconds of the time limit that each column takes before a search, and after it."""


@dataclass(frozen=True)
class Found:
    held: Integers
    """A value for each of the grid's columns. It keeps every hard rule."""
    gap: Fraction | None = None
    """No roster is cheaper by more than this, in the document's weights."""


class ColumnGeneration:
    """Each method has a `part` of the time limit. None means that the general search must do it."""

    def __init__(self, grid: Grid, budget: Budget) -> None:
        self._grid, self._budget, self._used = grid, budget, 0.0

    def cheapest(self, part: float) -> Found | None:
        """With no regard to shares."""
        found = self._search(aims.least_cost, part)
        crews = zip(self._grid.slots, self._grid.filled(found.held), strict=True) if found else ()
        # An open place below `min` was priced at a weight that is not the document's.
        if found and any(crew < slot.least and slot.phase is Phase.NOW for slot, crew in crews):
            return Found(found.held)
        return found

    def fair(self, guarantee: Guarantee, part: float, cover: Found | None = None) -> Found | None:
        """Only what is done falls due, so a first roster, `cover`, says how much that is."""
        grid = self._grid
        aim = aims.least_cost if grid.request.optimise else aims.default_method
        if cover is None:
            cover, part = self._search(aim, part / 3), part * 2 / 3
        if cover is None:
            return None
        filled = grid.filled(cover.held) * np.array([s.phase is Phase.NOW for s in grid.slots])
        shared = self._search(lambda p: aims.with_shares(aim(p), p, guarantee, filled), part)
        return shared or Found(cover.held)

    @cached_property
    def _period(self) -> Translation | None:
        if len(self._grid.slot) > SMALL:
            with suppress(Unsupported):
                return Translation(self._grid)
        return None

    def _search(self, aim: Callable[[Translation], Model], part: float) -> Found | None:
        grid, budget, used = self._grid, self._budget, self._used
        if self._period is None:
            return None
        from evenhand.solver.algorithms.roster.optimise.search import search  # It loads Numba.

        allowed, self._used = part * grid.request.time_limit, used + part
        seconds = max(allowed - _SETTING_UP * len(grid.slot), allowed / 4)
        try:
            found = search(
                aim(self._period),
                seconds,
                budget.deadline - min(_CERTIFYING * len(grid.slot), budget.seconds / 4),
                lambda done: budget.report(min(used + part * done, 1)),
            )
        except Unsupported:
            budget.timed_out |= not budget.seconds
            return None
        budget.charge(part)
        budget.timed_out |= found.cut_short
        gap = None if found.bound is None else Fraction(found.cost - found.bound, grid.cost_scale)
        return Found(self._period.held(found.lines), gap)
