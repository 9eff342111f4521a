"""An allocation, with its certificate and whatever else the method that made it can tell."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.certificate import Certificate, certify
from evenhand.solver.draw import Draw
from evenhand.solver.estate.division import Division, copies, divide
from evenhand.solver.estate.settlement import Books, Settlement, settle
from evenhand.solver.lottery import Lottery
from evenhand.solver.notes import IdleQuota, Insolvent, Note
from evenhand.solver.optimality import Potentials
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem, Unwanted


@dataclass(frozen=True)
class Optimality:
    """`feasible` is the best allocation found in the time allowed.

    Its `gap` bounds how far it is from the best, as a part of its cost, where that is known. For
    `even` that is the money paid between people, as a part of the settlement's total.
    """

    status: Literal["optimal", "feasible"] = "optimal"
    gap: float | None = 0.0
    bound: float | None = None
    """For a roster, an objective value that none is better than, where one is known."""

    def to_dict(self) -> dict[str, Any]:
        bound = {} if self.bound is None else {"bound": self.bound}
        return {"status": self.status, "gap": self.gap, **bound}


@dataclass(frozen=True)
class Result:
    """The certificate is not a field: it is always computed, so it cannot be handed in."""

    problem: Problem
    method: str
    guarantee: Guarantee
    owners: Owners
    """Of the copies in `shared`."""
    picking_sequence: tuple[str, ...] | None = None
    optimality: Optimality | None = None
    lottery: Lottery | None = None
    draw: Draw | None = None
    notes: tuple[str, ...] = ()
    """In words, as they are stored. The `warnings` are always among them."""
    potentials: Potentials | None = field(default=None, compare=False, repr=False)
    """The proof that no fair allocation is better, where one flow found it."""
    donates_debts: bool = False
    """True only of a stored result from before an item of negative value was never donated."""

    def __post_init__(self) -> None:
        unsaid = (words for words in map(str, self.warnings) if words not in self.notes)
        object.__setattr__(self, "notes", (*self.notes, *unsaid))

    @cached_property
    def division(self) -> Division:
        return divide(self.problem, donates_debts=self.donates_debts)

    @property
    def warnings(self) -> list[Note]:
        """Like the certificate, these follow from the problem, and cannot be left out."""
        found: list[Note] = [unanswered] if (unanswered := self.division.warning) else []
        if self.division.problem.debts:
            books = Books(self.division.filled(self.owners)[0])
            if books.total < 0:
                found.append(Insolvent(books.currency.amount(-books.total), books.currency))
        if each := self.problem.each:
            own = (q for q in self.problem.quotas if not (q.group or q.min))
            found += [IdleQuota(quota, each) for quota in own if (quota.max or 0) > each]
        return found

    @property
    def shared(self) -> Problem:
        """The problem without what is bequeathed, sold or given away."""
        return self.division.shared

    @cached_property
    def certificate(self) -> Certificate:
        certificate = certify(self.shared, self.owners, self.guarantee)
        if not self.division.limited:
            return certificate
        return replace(certificate, overcharged=Books(self.division).overcharged(self.owners))

    @property
    def allocation(self) -> dict[str, list[str]]:
        """Everyone's items, with their bequests."""
        return self.division.allocation(self.owners)

    @property
    def bequests(self) -> dict[str, list[str]]:
        return self.division.bequests

    @property
    def sold(self) -> list[str]:
        return copies(self.division.sold)

    @property
    def donated(self) -> list[str]:
        return copies(self.division.donated)

    @property
    def unfilled(self) -> list[str]:
        """Under `each`, a name for every place that stays empty."""
        places = zip(self.owners, copies(self.shared.items), strict=True)
        return [name for owner, name in places if owner == NOBODY]

    @property
    def total_rank(self) -> int:
        return int(self.shared.ranks[self._pairs].sum(dtype=int))

    @property
    def objective_value(self) -> Decimal | None:
        """The objective's exact total, where the problem has one."""
        values = self.shared.values
        return values.total(*self._pairs) if values else None

    @cached_property
    def settlement(self) -> Settlement | None:
        return settle(*self.division.filled(self.owners))

    @property
    def _pairs(self) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The person and the item of each copy that is held."""
        owners = np.array(self.owners, dtype=np.intp)
        return owners[owners != NOBODY], self.shared.copies[owners != NOBODY]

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
        data |= self._set_aside()
        if self.picking_sequence is not None:
            data["picking_sequence"] = list(self.picking_sequence)
        if (value := self.objective_value) is not None:
            # JSON readers hold numbers in doubles, so the exact sum is given as text too.
            whole = value == value.to_integral_value() and abs(value) < 2**53
            data["objective_value"] = int(value) if whole else float(value)
            data["objective_exact"] = f"{value:f}"
        if self.optimality:
            data["optimality"] = self.optimality.to_dict()
        if self.lottery:
            data["lottery"] = self.lottery.to_dict()
        if self.draw:
            data["draw"] = self.draw.to_dict()
        if self.settlement:
            data["settlement"] = self.settlement.to_dict()
        return data

    def _set_aside(self) -> dict[str, Any]:
        data: dict[str, Any] = {}
        if self.division.bequeathed:
            data["bequests"] = self.bequests
        if self.problem.unwanted is Unwanted.SELL or self.division.sold:
            data["sold"] = self.sold
        if self.problem.unwanted is Unwanted.DONATE:
            data["donated"] = self.donated
        if self.problem.each:
            data["unfilled"] = self.unfilled
        return data
