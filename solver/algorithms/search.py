"""What the two ways of searching the fair allocations have in common."""

from __future__ import annotations

from typing import Protocol

from evenhand.solver.algorithms.instance import Holdings, Integers, Mask
from evenhand.solver.result import Optimality


class Infeasible(Exception):
    """The network admits no allocation."""


class Search(Protocol):
    """A set of allocations, which each call of `minimise` narrows to its cheapest members."""

    holdings: Holdings
    """One member, once `minimise` has been called."""
    optimality: Optimality
    cost_limit: int
    """The largest cost that the last call of `minimise` handles exactly."""
    stage_limit: int
    """The same for a call that others follow."""

    def open_pairs(self) -> Mask:
        """People × items: false where no member gives the item to the person."""

    def minimise(self, pairs: Integers, arcs: Integers | None = None) -> None:
        """Keep the allocations of least cost: `pairs` is people × items, `arcs` is the network's.

        Raises `Infeasible` if the set is empty.
        """
