"""A division with its amendments, as a result."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from decimal import Decimal
from functools import cached_property
from typing import Any

from evenhand.solver.certificate import Certificate, certify
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.amendment import Amendment, apply
from evenhand.solver.estate.division import Division, divide
from evenhand.solver.estate.settlement import Books
from evenhand.solver.plan import AMENDED
from evenhand.solver.problem import Kind, Owners, Problem
from evenhand.solver.result import Result


@dataclass(frozen=True)
class AmendedResult(Result):
    """`problem` is as it was first divided. `division.problem` has today's cash and debts."""

    first_owners: Owners = field(kw_only=True)
    amendments: tuple[Amendment, ...] = field(kw_only=True)

    @cached_property
    def first(self) -> Result:
        """The division before any amendment."""
        plain = Result(self.problem, self.method, self.guarantee, self.first_owners)
        return replace(plain, donates_debts=self.donates_debts)

    @cached_property
    def previous(self) -> Result:
        """The division before the last amendment."""
        return amend(self.first, *self.amendments[:-1]) if self.amendments[1:] else self.first

    @cached_property
    def division(self) -> Division:
        first = divide(self.problem, donates_debts=self.donates_debts)
        return _after(first, self.first_owners, self.amendments)[0]

    @cached_property
    def certificate(self) -> Certificate:
        """Someone who had their share may agree to hold less, and to pay more than their limit."""
        now = certify(self.shared, self.owners, self.guarantee)
        unasked = {name for amendment in self.amendments for name in amendment.unasked}
        people = tuple(
            replace(own, agreed=bool(own.tightest.miss) and was.fair and own.name not in unasked)
            for own, was in zip(now.people, self.first.certificate.people, strict=True)
        )
        return replace(
            now,
            people=people,
            overcharged=Books(self.division).overcharged(self.owners, self.accepted),
            amended=len(self.amendments),
            unasked=tuple(own.name for own in people if own.name in unasked),
        )

    @property
    def accepted(self) -> dict[str, Decimal]:
        """The most that each has agreed to pay, through their own link."""
        agreements = (a for amendment in self.amendments for a in amendment.agreements)
        sums = ((a.pays, a.name) for a in agreements if a.in_person and a.pays is not None)
        return {name: pays for pays, name in sorted(sums)}

    def to_dict(self) -> dict[str, Any]:
        first = {"allocation": self.first.allocation, "donated": self.first.donated}
        amendments = [amendment.to_dict() for amendment in self.amendments]
        return super().to_dict() | {"first": first, "amendments": amendments}


def amendable(problem: Problem) -> bool:
    return problem.kind is Kind.GOODS and not (problem.is_roster or problem.each)


def amend(result: Result, *amendments: Amendment) -> AmendedResult:
    """The result after these. Raises `BadInput` for a change that cannot be made."""
    if not amendable(result.problem):
        raise BadInput.at("", "Only a division of goods, with no dates or places, can be amended.")
    _, owners = _after(result.division, result.owners, amendments)
    amended = isinstance(result, AmendedResult) and result
    return AmendedResult(
        result.problem,
        AMENDED,
        result.guarantee,
        owners,
        donates_debts=result.donates_debts,
        first_owners=amended.first_owners if amended else result.owners,
        amendments=(*(amended.amendments if amended else ()), *amendments),
    )


def _after(
    division: Division, owners: Owners, amendments: Sequence[Amendment]
) -> tuple[Division, Owners]:
    return apply(division, owners, (c for amendment in amendments for c in amendment.changes))
