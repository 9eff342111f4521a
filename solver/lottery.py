"""A lottery: a table of allocations, each with a whole number of tickets."""

from __future__ import annotations

from bisect import bisect_right
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from itertools import accumulate
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.estate.division import divide
from evenhand.solver.odds import LotteryCertificate, certify_lottery
from evenhand.solver.problem import Owners, Problem


@dataclass(frozen=True, eq=False)
class Lottery:
    problem: Problem
    method: str
    outcome_tickets: tuple[int, ...]
    table: NDArray[np.int16]
    """Outcomes × copies: each row is an allocation's owners."""

    @cached_property
    def shared(self) -> Problem:
        """The problem with only the items that are drawn for, whose copies the table has."""
        return divide(self.problem).shared

    @property
    def tickets(self) -> int:
        return sum(self.outcome_tickets)

    @cached_property
    def certificate(self) -> LotteryCertificate:
        return certify_lottery(self.shared, self.method, self.outcome_tickets, self.table)

    def outcome_of(self, ticket: int) -> int:
        """Tickets are dealt to the outcomes in order, from 0."""
        return bisect_right(list(accumulate(self.outcome_tickets)), ticket)

    def owners(self, outcome: int) -> Owners:
        return tuple(self.table[outcome].tolist())

    @cached_property
    def odds(self) -> dict[str, dict[str, Fraction]]:
        """For each person and item, the copies to expect: for a single item, the chance of it.

        Items that a person can never draw are left out.
        """
        items, tickets = self.shared.items, self.tickets
        return {
            person.name: {items[i].name: Fraction(won[i], tickets) for i in sorted(won)}
            for person, won in zip(self.problem.people, self.certificate.winning, strict=True)
        }

    @property
    def expected_rank(self) -> Fraction:
        """The total rank to expect."""
        ranks, winning = self.shared.ranks, enumerate(self.certificate.winning)
        total = sum(int(ranks[p, item]) * n for p, won in winning for item, n in won.items())
        return Fraction(total, self.tickets)

    def outcomes_to_list(self) -> list[dict[str, Any]]:
        rows = zip(self.outcome_tickets, self.table.tolist(), strict=True)
        return [{"tickets": str(tickets), "owners": owners} for tickets, owners in rows]

    def odds_to_dict(self) -> dict[str, dict[str, str]]:
        return {
            person: {item: str(chance) for item, chance in chances.items()}
            for person, chances in self.odds.items()
        }

    def to_dict(self) -> dict[str, Any]:
        return {
            "tickets": str(self.tickets),
            "outcomes": self.outcomes_to_list(),
            "odds": self.odds_to_dict(),
            "expected_rank": str(self.expected_rank),
            "certificate": self.certificate.to_dict(),
        }
