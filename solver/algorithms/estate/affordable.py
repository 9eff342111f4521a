"""The fair allocations in which nobody pays more than they said, and why there may be none."""

from __future__ import annotations

import time
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import TypeVar

from evenhand.solver.algorithms.draft import draft
from evenhand.solver.algorithms.estate.money_search import Allowance, MoneySearch
from evenhand.solver.algorithms.estate.purse import Purse
from evenhand.solver.algorithms.fair_set import FairSet
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.algorithms.network import Network
from evenhand.solver.algorithms.search import Infeasible
from evenhand.solver.errors import NoFairAllocation, OutOfTime
from evenhand.solver.estate.division import Division, without
from evenhand.solver.estate.settlement import Books
from evenhand.solver.phrases import listed
from evenhand.solver.plan import Plan
from evenhand.solver.problem import Item, Kind, Person, Quota

T = TypeVar("T")

_WORK_PER_SECOND = 1 / 15
"""A unit of CP-SAT's deterministic time takes about three seconds, and `even` has two stages. So
the work ends in about half the time limit, and only a much slower machine meets the clock."""
_SUSPECTS = 8


class AffordableSet(FairSet):
    def __init__(
        self, division: Division, plan: Plan, deadline: float, start: Holdings | None = None
    ) -> None:
        """`start` is an allocation that is right in all but money."""
        super().__init__(Instance.of(division.shared), plan, deadline=deadline)
        self._division, self._books, self._first = division, Books(division), start

    def cause(self) -> NoFairAllocation:
        """Whose limits cannot be kept, for which items, and what selling those would do."""
        shared, written = self._division.shared, self._books.currency.written
        limited = [p for p in shared.people if p.share and p.max_payment is not None]
        if not limited:
            return super().cause()
        items = self._culprits() if shared.kind is Kind.GOODS else []
        people = _needed(limited, lambda some: not self._binding(some).exists())
        limits = [
            f"{p.name} ({written(p.max_payment)})" for p in people if p.max_payment is not None
        ]
        sentences = [f"No fair allocation keeps to the most that {listed(limits)} will pay."]
        if items:
            named = [f"{item.name} ({written(item.value or 0)})" for item in items]
            proceeds = written(sum((item.value or 0) * item.count for item in items))
            sentences.append(
                f"The cause is {listed(named)}. Selling {'it' if len(items) == 1 else 'them'} "
                f"would add {proceeds} to the cash, and then a fair allocation keeps every limit. "
                "Or else someone must agree to pay more."
            )
        else:
            sentences.append("Someone must agree to pay more.")
        return NoFairAllocation(
            " ".join(sentences), [p.name for p in people], [item.name for item in items]
        )

    def exists(self) -> bool:
        if time.monotonic() > self._deadline:
            raise OutOfTime
        return not self._instance.items or self._feasible(0, self._division.shared.quotas)

    def _impossible(self) -> NoFairAllocation:
        return self.cause()

    def _start(self, network: Network, quotas: Sequence[Quota]) -> MoneySearch:
        allowance = Allowance(self._plan.time_limit * _WORK_PER_SECOND, self._deadline)
        purse = Purse.of(self._instance, self._books)
        if purse.hopeless:
            raise Infeasible
        return MoneySearch(network, quotas, purse, self._first or draft(self._instance), allowance)

    def _culprits(self) -> list[Item]:
        """The dearest item whose sale is enough, or else a few of the dearest together."""

        def enough(items: Sequence[Item]) -> bool:
            with suppress(OutOfTime):
                return self._selling(items).exists()
            return False

        shared = self._division.shared
        items = (shared.items[position] for position in self._instance.items)
        dearest = sorted((i for i in items if (i.value or 0) > 0), key=lambda i: -(i.value or 0))
        for item in dearest[:_SUSPECTS]:
            if enough([item]):
                return [item]
        for doublings in range(1, len(dearest).bit_length() + 1):
            if enough(some := dearest[: 2**doublings]):
                return _needed(some[::-1], enough)[::-1]
        return []

    def _selling(self, items: Sequence[Item]) -> AffordableSet:
        division = self._division
        shared = without(division.shared, {item.name for item in items})
        sold = replace(division, shared=shared, sold=(*division.sold, *items))
        return AffordableSet(sold, self._plan, self._deadline)

    def _binding(self, people: Sequence[Person]) -> AffordableSet:
        """With the limits of those people only."""
        shared = self._division.shared
        everyone = tuple(p if p in people else replace(p, max_payment=None) for p in shared.people)
        division = replace(self._division, shared=replace(shared, people=everyone))
        return AffordableSet(division, self._plan, self._deadline, self._first)


def _needed(things: Sequence[T], suffice: Callable[[Sequence[T]], bool]) -> list[T]:
    """Some of `things` that suffice, none of which can be spared unless time ran out."""
    needed = list(things)
    with suppress(OutOfTime):
        for thing in things:
            if (others := [other for other in needed if other is not thing]) and suffice(others):
                needed = others
    return needed
