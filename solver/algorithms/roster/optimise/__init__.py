"""The roster of least cost where fairness is not asked for, by column generation.

| Module | Job |
|---|---|
| `translation`, `model` | A period as one choice a day for each person |
| `automata`, `network` | A person's rules as a graph, whose paths are their possible lines |
| `corridor`, `pricing`, `pricer` | The dynamic program for the cheapest line at given prices |
| `master`, `mixture` | The LP relaxation, which sets those prices |
| `diver`, `search` | Dives from the relaxation to rosters, on two threads |
"""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from evenhand.solver.algorithms.roster.optimise.model import Integers, Unsupported

if TYPE_CHECKING:
    from evenhand.solver.algorithms.roster.grid import Grid

SMALL = 250
"""Up to so many columns, the general search is done sooner than Numba could be loaded."""
_SETTING_UP = 2e-5
"""The seconds of the time limit that each column takes before the search can begin."""


@dataclass(frozen=True)
class Cheapest:
    held: Integers
    """A value for each of the grid's columns. It keeps every hard rule."""
    gap: Fraction | None
    """No roster is cheaper by more than this, in the document's weights."""
    cut_short: bool


def cheapest(grid: Grid, deadline: float, progress: Callable[[float], None]) -> Cheapest | None:
    """None if the general search is needed. Its work follows the request's time limit.

    `deadline` is on the monotonic clock. `progress` hears what part of the work is done, and may
    raise to end the search.
    """
    if len(grid.slot) <= SMALL:
        return None
    from evenhand.solver.algorithms.roster.optimise.translation import Translation

    limit = grid.request.time_limit
    seconds = max(limit - _SETTING_UP * len(grid.slot), limit / 4)
    try:
        translation = Translation(grid)
        from evenhand.solver.algorithms.roster.optimise.search import search

        found = search(translation.model(), seconds, deadline, progress)
    except Unsupported:
        return None
    held = translation.held(found.lines)
    crews = zip(grid.slots, grid.filled(held).tolist(), strict=True)
    # An open place below `min` was priced at a weight that is not the document's.
    if found.bound is None or any(crew < slot.least for slot, crew in crews):
        return Cheapest(held, None, found.cut_short)
    return Cheapest(held, Fraction(found.cost - found.bound, grid.cost_scale), found.cut_short)
