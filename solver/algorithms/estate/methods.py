"""`even`, and any method under limits on payments, with what the search could not prove."""

from __future__ import annotations

from collections.abc import Callable
from typing import cast

from evenhand.solver.algorithms.estate.affordable import AffordableSet
from evenhand.solver.algorithms.estate.money_search import MoneySearch
from evenhand.solver.algorithms.estate.purse import too_many_digits
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.algorithms.search import Search
from evenhand.solver.errors import NoFairAllocation
from evenhand.solver.estate.division import Division
from evenhand.solver.estate.settlement import Books
from evenhand.solver.notes import Unproved
from evenhand.solver.plan import Plan
from evenhand.solver.result import Optimality

_TO_FINISH = 0.05
"""The part of the time limit that is kept for checking the last allocation found."""


def mind_money(
    division: Division,
    plan: Plan,
    start: Holdings,
    narrow: Callable[[Search], None],
    started: float,
) -> tuple[Search, NoFairAllocation | None, list[Unproved]]:
    """As `FairSet.search`, followed by notes. For `even`, money is made least before `narrow`."""
    instance, books = Instance.of(division.shared), Books(division)

    def evenly(search: Search) -> None:
        cast(MoneySearch, search).even_out(instance.ranks)
        narrow(search)

    deadline = started + plan.time_limit * (1 - _TO_FINISH)
    affordable = AffordableSet(division, plan, deadline, start)
    found, cause = affordable.search(evenly if plan.method == "even" else narrow)
    search = cast(MoneySearch, found)
    owners = instance.owners(search.holdings)
    if books.overcharged(owners):  # A value was shortened, and its last digits decided a rounding.
        raise too_many_digits(instance, books)
    if search.optimality.status == "optimal":
        return search, cause, []

    saving = None
    if search.least_paid is not None:
        paid = sum(max(pays, 0) for pays in books.pays(owners))
        gap = paid - search.least_paid
        search.optimality = Optimality("feasible", gap / max(abs(books.total), gap, 1))
        saving = books.currency.amount(gap)
    return search, cause, [Unproved(search.timed_out, saving, books.currency)]
