"""An allocation, with its certificate and whatever else the method that made it can tell."""

from __future__ import annotations

from dataclasses import dataclass
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

from evenhand.solver.certificate import Certificate, certify
from evenhand.solver.draw import Draw
from evenhand.solver.lottery import Lottery
from evenhand.solver.problem import Guarantee, Owners, Problem
from evenhand.solver.settlement import Settlement, settle


@dataclass(frozen=True)
class Optimality:
    """`feasible` is the best allocation found in the time allowed.

    Its `gap` bounds how far it is from the best, as a part of its cost, where that is known.
    """

    status: Literal["optimal", "feasible"] = "optimal"
    gap: float | None = 0.0


@dataclass(frozen=True)
class Result:
    """The certificate is not a field: it is always computed, so it cannot be handed in."""

    problem: Problem
    method: str
    guarantee: Guarantee
    owners: Owners
    picking_sequence: tuple[str, ...] | None = None
    optimality: Optimality | None = None
    lottery: Lottery | None = None
    draw: Draw | None = None
    notes: tuple[str, ...] = ()

    @cached_property
    def certificate(self) -> Certificate:
        return certify(self.problem, self.owners, self.guarantee)

    @property
    def allocation(self) -> dict[str, list[str]]:
        return self.problem.bundles(self.owners)

    @property
    def total_rank(self) -> int:
        return int(self.problem.ranks[list(self.owners), self.problem.copies].sum(dtype=int))

    @property
    def objective_value(self) -> Decimal | None:
        """The objective's exact total, where the problem has one."""
        values = self.problem.values
        return values.total(list(self.owners), self.problem.copies) if values else None

    @cached_property
    def settlement(self) -> Settlement | None:
        return settle(self.problem, self.owners)

    def to_dict(self) -> dict[str, Any]:
        """The result as plain JSON data. What does not apply is left out.

        Verification compares this with what a record states, so a change here needs a new
        version of the record.
        """
        data: dict[str, Any] = {
            "method": self.method,
            "guarantee": self.guarantee.value,
            "allocation": self.allocation,
            "total_rank": self.total_rank,
            "certificate": self.certificate.to_dict(),
            "notes": list(self.notes),
        }
        if self.picking_sequence is not None:
            data["picking_sequence"] = list(self.picking_sequence)
        if (value := self.objective_value) is not None:
            # JSON readers hold numbers in doubles, so the exact sum is given as text too.
            whole = value == value.to_integral_value() and abs(value) < 2**53
            data["objective_value"] = int(value) if whole else float(value)
            data["objective_exact"] = f"{value:f}"
        if self.optimality:
            data["optimality"] = vars(self.optimality).copy()
        if self.lottery:
            data["lottery"] = self.lottery.to_dict()
        if self.draw:
            data["draw"] = self.draw.to_dict()
        if self.settlement:
            data["settlement"] = self.settlement.to_dict()
        return data
