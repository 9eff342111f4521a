"""Wishes, shared out fairly or at their own weights, and all else that `optimise` pays for."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import TypeAlias

from evenhand.solver.algorithms.roster.milp import curve
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.model.primitives import Term
from evenhand.solver.problem import Sense
from evenhand.solver.roster.wishes import PARTS, DayWish, claims, wishes_in

WishColumns: TypeAlias = tuple[DayWish, Sequence[int]]
"""A wish, and the columns that sum to 1 if its person has such a duty that day."""


def wish_terms(grid: Grid) -> Iterator[tuple[int, DayWish, Term]]:
    """Each wish with its person, and the term that is 1 if they have such a duty that day."""
    people = {person.name: number for number, person in enumerate(grid.people)}
    days = defaultdict(list)
    for number, slot in enumerate(grid.slots):
        if slot.dated and slot.phase is not Phase.AHEAD:
            days[slot.duty.day].append(number)
    for wish in wishes_in(grid.request.attendance, grid.wish_span):
        own = [slot for slot in days[wish.day] if grid.slots[slot].item.is_among(wish.what)]
        yield people[wish.person], wish, Term(own)


def objective_cost(grid: Grid, person: int, item: str) -> int:
    """What the document's objective adds for one copy. One that is to be most takes away."""
    if (objective := grid.problem.objective) is None or grid.problem.item(item).to:
        return 0
    value = objective.values.get(grid.people[person].name, {}).get(item, objective.default or 0)
    return grid.cost(value if objective.sense is Sense.MIN else -value)


class Costs:
    def __init__(self, grid: Grid, rows: Rows, wishes: Sequence[WishColumns]) -> None:
        self._grid, self._rows, self._wishes = grid, rows, wishes

    def places(self) -> None:
        grid, penalties = self._grid, self._grid.problem.penalties
        for slot, takers in zip(grid.slots, grid.takers, strict=True):
            if slot.phase is Phase.NOW:
                self._price(takers, curve.at_least(slot.places, grid.cost(penalties.open)))
                self._price(takers, curve.at_most(slot.places, grid.cost(penalties.extra)))

    def weights(self) -> None:
        grid = self._grid
        for wish, columns in self._wishes:
            cost = grid.cost(wish.weight)
            self._price(columns, curve.at_least(1, cost) if wish.want else curve.at_most(0, cost))
        for person, options in enumerate(grid.options if grid.problem.objective else ()):
            now = ((c, slot) for c, slot in options if slot.phase is Phase.NOW)
            costs = {
                c: cost for c, slot in now if (cost := objective_cost(grid, person, slot.item.name))
            }
            least = sum(min(cost, 0) * int(grid.upper[column]) for column, cost in costs.items())
            self._rows.price(Priority.COST, list(costs), curve.at_most(least), list(costs.values()))

    def fair_wishes(self) -> None:
        """The square of what each has lost, counted from the one who has lost least so far."""
        grid, request = self._grid, self._grid.request
        claimed = claims(request.attendance, grid.wish_span)
        before = {name: request.opening.wishes.get(name, Fraction(0)) for name in claimed}
        columns = dict(self._wishes)
        for name in (person.name for person in grid.people if person.name in claimed):
            factors: dict[int, int] = defaultdict(int)
            for wish, size in claimed[name].items():
                for column in columns[wish]:
                    factors[column] += -size if wish.want else size
            sizes = list(claimed[name].values())
            lead = (before[name] - min(before.values())) * PARTS
            cost = curve.squared_miss(
                curve.Band(None, -lead), curve.possible_sums(sizes, [1] * len(sizes)), PARTS
            )
            wanted = sum(size for wish, size in claimed[name].items() if wish.want)
            self._rows.price(
                Priority.WISHES, list(factors), cost.shifted(-wanted), list(factors.values())
            )

    def _price(self, columns: Sequence[int], cost: curve.Curve) -> None:
        if any(slope for _, slope in (*cost.below, *cost.above)):
            self._rows.price(Priority.COST, columns, cost)
