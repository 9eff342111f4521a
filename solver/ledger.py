"""A rota's memory: for each person and item, the copies done minus the copies due."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from itertools import accumulate

from evenhand.solver.certificate import depths_and_sizes
from evenhand.solver.problem import Kind, Problem


@dataclass(frozen=True)
class Standing:
    """Where one person stands over a whole history, by their latest ranking."""

    name: str
    total: Fraction
    """Copies done minus copies due."""
    worst_prefix: Fraction
    """Their greatest excess of chores, or shortfall of goods, in any prefix."""

    @property
    def even(self) -> bool:
        """Within two copies: what carry-over keeps to in trials, though it is not proved to."""
        return abs(self.total) < 2 and self.worst_prefix < 2


@dataclass(frozen=True)
class Ledger:
    accounts: Mapping[str, Mapping[str, Fraction]] = field(default_factory=dict)

    def account(self, person: str) -> Mapping[str, Fraction]:
        return self.accounts.get(person, {})

    def total(self, person: str) -> Fraction:
        return sum(self.account(person).values(), Fraction(0))

    def standings(self, problem: Problem) -> list[Standing]:
        sign = 1 if problem.kind is Kind.CHORES else -1
        standings = []
        for position, person in enumerate(problem.people):
            account = self.account(person.name)
            depths, sizes = depths_and_sizes(problem, position)
            tiers = [Fraction(0)] * len(sizes)
            for item, depth in zip(problem.items, depths.tolist(), strict=True):
                tiers[depth] += sign * account.get(item.name, 0)
            standings.append(Standing(person.name, self.total(person.name), max(accumulate(tiers))))
        return standings
