"""What the search pays for: the document's own weights, or the default method's priorities."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from itertools import product

import numpy as np

from evenhand.solver.algorithms.roster.milp.curve import Curve
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.costs import objective_cost
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase, Slot
from evenhand.solver.algorithms.roster.model.shares import Shares
from evenhand.solver.algorithms.roster.optimise.model import (
    Integers,
    Model,
    Regret,
    Sum,
    Unsupported,
)
from evenhand.solver.algorithms.roster.optimise.translation import UNBOUNDED, Translation
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.wishes import PARTS, claims

_BEFORE_ALL_WEIGHTS = 10
"""Under `optimise`, what comes before cost is priced at so many times the greatest weight."""

_WEIGHTS = {
    Priority.LEAST_PLACES: 5000,
    Priority.FIRST_PLACES: 2200,
    Priority.OPEN: 1000,
    Priority.SPREAD: 40,
    Priority.OPEN_AHEAD: 500,
    Priority.EXTRA: 300,
    Priority.GUARANTEE: 150,
    Priority.BALANCE: 100,
    Priority.TALLIES: 60,
    Priority.CHANGES: 50,
    Priority.COST: 40,
    Priority.WISHES: 30,
    Priority.BALANCE_AHEAD: 4,
    Priority.RANK: 3,
    Priority.WEEKENDS: 2,
}
"""For a place, a duty, or the dearest miss. Weights can only approximate a strict order."""


def least_cost(period: Translation) -> Model:
    """In the grid's steps of cost. It is exact, unless a place up to `min` is left open."""
    grid, penalties = period.grid, period.grid.problem.penalties
    unfilled, extra = grid.cost(penalties.open), grid.cost(penalties.extra)
    least = unfilled + _BEFORE_ALL_WEIGHTS * _greatest_weight(grid)

    def tiers(slot: Slot) -> list[tuple[int, int]]:
        slopes = (-least, -unfilled, extra) if slot.phase is Phase.NOW else (0, 0, 0)
        return list(zip((slot.least, slot.places, slot.most), slopes, strict=True))

    costs = period.lost_wishes(lambda wish: grid.cost(wish.weight))
    if grid.problem.objective:
        costs += _by_item(period, lambda person, slot: objective_cost(grid, person, slot.item.name))
    return Model(period.allowed(), costs, period.cover(tiers), period.rules(grid.cost))


def default_method(period: Translation) -> Model:
    """All but the shares, which depend on the places that are filled."""
    grid = period.grid
    heaviest = max((float(rule.weight or 0) for rule in grid.problem.rules), default=0)
    rules = period.rules(lambda weight: max(_WEIGHTS[Priority.COST] * float(weight) / heaviest, 1))
    longest = max(slot.effort for slot in grid.slots)
    lowest = max(max(own.values()) for own in grid.ranks)

    def rank(person: int, slot: Slot) -> int:
        part = (grid.ranks[person][slot.item.name] - 1) / max(lowest - 1, 1) * slot.effort / longest
        return round(_WEIGHTS[Priority.RANK] * part)

    before = np.zeros_like(grid.fixed)
    before[grid.person, grid.slot] = grid.held_in(grid.request.previous)
    costs = _by_item(period, rank) - _WEIGHTS[Priority.CHANGES] * period.by_option(before)
    return Model(period.allowed(), costs, period.cover(_spread), rules, _regret(period))


def with_shares(model: Model, period: Translation, guarantee: Guarantee, filled: Integers) -> Model:
    """The model, with each person held near to what is due if these places are filled."""
    grid, weights = period.grid, _WEIGHTS
    if grid.request.optimise:
        weights = dict.fromkeys(Priority, _BEFORE_ALL_WEIGHTS * _greatest_weight(grid) // 4)
    bands = _Bands(grid.lower, grid.upper, period=period, weights=weights)
    shares = Shares(grid, bands, filled)
    if grid.request.optimise:
        shares.balance_within_a_block()
    else:
        shares.balance()
        shares.tallies()
    shares.guarantee(Priority.GUARANTEE, guarantee)
    return replace(model, rules=[[*own, *bands.of(p)] for p, own in enumerate(model.rules)])


@dataclass(kw_only=True)
class _Bands(Rows):
    """Takes each row of `Shares`, which is one person's, as a sum."""

    period: Translation
    weights: Mapping[Priority, int]
    _sums: dict[int, list[tuple[Priority, Sum]]] = field(default_factory=lambda: defaultdict(list))

    def price(
        self, priority: Priority, columns: Sequence[int], curve: Curve, factors: Sequence[int] = ()
    ) -> None:
        if any(factors):
            grid, option = self.period.grid, self.period.option
            terms = [(option[slot],) for slot in grid.slot[list(columns)].tolist()]
            penalty = self.weights[priority] / max(factors)
            band = Sum(terms, factors, curve.low, curve.high, penalty, optional=True)
            self._sums[int(grid.person[columns[0]])].append((priority, band))

    def of(self, person: int) -> list[Sum]:
        """The balance first, since the later ones may find no room."""
        ordered = sorted(self._sums[person], key=lambda own: (own[0] != Priority.BALANCE, own[0]))
        return [band for _, band in ordered]


def _greatest_weight(grid: Grid) -> int:
    problem = grid.problem
    weights = [problem.penalties.open, problem.penalties.extra]
    weights += (rule.weight or 0 for rule in problem.rules)
    weights += (wish.weight for person in problem.people for wish in person.wishes)
    return _small_enough(max(1, *map(grid.cost, weights)))


def _small_enough(cost: int) -> int:
    if abs(cost) > UNBOUNDED:
        raise Unsupported("a weight is too large")
    return cost


def _by_item(period: Translation, cost: Callable[[int, Slot], int]) -> Integers:
    """By person, day and choice, a cost that depends only on the person, item and effort."""
    grid, alike = period.grid, defaultdict(list)
    for number, slot in enumerate(grid.slots):
        if slot.phase is Phase.NOW:
            alike[slot.item.name, slot.effort].append(number)
    by_slot = np.zeros(grid.allowed.shape, dtype=np.int64)
    for person, slots in product(range(len(grid.people)), alike.values()):
        by_slot[person, slots] = _small_enough(cost(person, grid.slots[slots[0]]))
    return period.by_option(by_slot)


def _spread(slot: Slot) -> list[tuple[int, int]]:
    """The least places come first, then a first person, and a last place is the first to go."""
    first = max(slot.least, min(slot.places, 1))
    kinks = slot.least, first, max(slot.places - 1, first), slot.places, slot.most
    unfilled = _WEIGHTS[Priority.OPEN]
    gains = [_WEIGHTS[Priority.LEAST_PLACES], _WEIGHTS[Priority.FIRST_PLACES]]
    gains += unfilled + _WEIGHTS[Priority.SPREAD], unfilled
    if slot.phase is not Phase.NOW:
        gains = [_WEIGHTS[Priority.OPEN_AHEAD]] * len(gains)
    return list(zip(kinks, [*(-gain for gain in gains), _WEIGHTS[Priority.EXTRA]], strict=True))


def _regret(period: Translation) -> Regret | None:
    """The square of what each has lost, counted from the one who has lost least so far."""
    request, people = period.grid.request, period.grid.people
    if not (claimed := claims(request.attendance, period.grid.wish_span)):
        return None
    before = {name: float(request.opening.wishes.get(name, 0)) for name in claimed}
    least = min(before.values())
    start = np.array([before.get(person.name, least) - least for person in people])
    sizes = period.lost_wishes(lambda wish: claimed.get(wish.person, {}).get(wish, 0)) / PARTS
    worst = (start + sizes.max(axis=2).sum(axis=1)).max()
    # So that one more wish costs its priority's weight to whoever could lose the most.
    unit = np.sqrt(_WEIGHTS[Priority.WISHES] / (2 * worst))
    return Regret(sizes * unit, start * unit)
