"""A period's grid and primitives, restated as one choice a day for each person."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import combinations, product

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.model import primitives as stated
from evenhand.solver.algorithms.roster.model.costs import wish_terms
from evenhand.solver.algorithms.roster.model.encoding import primitives
from evenhand.solver.algorithms.roster.model.grid import Grid, Slot
from evenhand.solver.algorithms.roster.optimise.model import (
    Conflict,
    Cover,
    Integers,
    Rule,
    Run,
    Sum,
    Term,
    Unsupported,
)
from evenhand.solver.problem import Number
from evenhand.solver.roster.wishes import DayWish

UNBOUNDED = 1 << 40


class Translation:
    """Raises Unsupported for whatever links people but cover, and for several duties in a day."""

    def __init__(self, grid: Grid) -> None:
        self.grid = grid
        if grid.problem.quotas or not all(slot.dated and not slot.item.to for slot in grid.slots):
            raise Unsupported("there are quotas, turns or undated duties")
        self._stated = [
            (_trimmed(primitive), rule.weight if rule else None)
            for rule, own in primitives(grid)
            for primitive in own
        ]
        if any(primitive.people is None for primitive, _ in self._stated):
            raise Unsupported("a rule is between people")

        series = (own for own, _ in self._stated if isinstance(own, stated.Series))
        days = [slot.day for slot in grid.slots]
        days += (day for own in series for day in self._days_of(own))
        self._first = min(days)
        self._slots_on: list[list[int]] = [[] for _ in range(max(days) - self._first + 1)]
        for number, slot in enumerate(grid.slots):
            self._slots_on[slot.day - self._first].append(number)
        self._choices = 1 + max(map(len, self._slots_on))
        self.option = [0] * len(grid.slots)
        """For each slot."""
        for day, slots in enumerate(self._slots_on):
            for choice, slot_number in enumerate(slots, 1):
                self.option[slot_number] = day * self._choices + choice
        self._require_one_a_day()

    def rules(self, cost: Callable[[Number], float]) -> list[list[Rule]]:
        """Each person's. `cost` turns the weight of a soft rule into the model's units."""
        rules: list[list[Rule]] = [[] for _ in self.grid.people]
        for primitive, weight in self._stated:
            own = list(self._restated(primitive, cost(weight) if weight else None))
            for person in primitive.people or ():
                rules[person] += own
        return rules

    def held(self, lines: Integers) -> Integers:
        """A value for each of the grid's columns."""
        day, choice = np.divmod(np.array(self.option)[self.grid.slot], self._choices)
        return (lines[self.grid.person, day] == choice).astype(np.int64)

    def _require_one_a_day(self) -> None:
        grid, slots_on = self.grid, self._slots_on
        several = np.array([grid.allowed[:, slots].sum(axis=1) > 1 for slots in slots_on])
        for own, weight in self._stated:
            if not weight and (clique := _clique(own)):
                people = np.array(own.people, dtype=np.intp)
                for day in {self.option[slot] // self._choices for slot in clique}:
                    others = [slot for slot in slots_on[day] if slot not in clique]
                    several[day, people] &= grid.allowed[:, others][people].any(axis=1)
        if several.any() or any((grid.fixed[:, slots].sum(axis=1) > 1).any() for slots in slots_on):
            raise Unsupported("someone may have several duties in a day")

    def allowed(self) -> NDArray[np.bool_]:
        allowed, fixed = (
            self.by_option(table) > 0 for table in (self.grid.allowed, self.grid.fixed)
        )
        allowed[:, :, 0] = True
        return np.where(fixed.any(axis=2, keepdims=True), fixed, allowed)

    def by_option(self, by_slot: NDArray[np.generic]) -> Integers:
        table = np.zeros((len(by_slot), len(self._slots_on) * self._choices), dtype=np.int64)
        table[:, self.option] = by_slot
        return table.reshape(len(by_slot), -1, self._choices)

    def lost_wishes(self, size: Callable[[DayWish], int]) -> Integers:
        """By person, day and choice, the sizes of the wishes that it loses."""
        lost = np.zeros((len(self.grid.people), len(self._slots_on), self._choices), dtype=np.int64)
        for person, wish, term in wish_terms(self.grid):
            # One that no duty can meet is lost whatever is done, so its day does not matter.
            day = self.option[term.slots[0]] // self._choices if term.slots else 0
            granted = np.zeros(self._choices, dtype=np.bool_)
            granted[[self.option[slot] % self._choices for slot in term.slots]] = True
            lost[person, day, granted != wish.want] += size(wish)
        return lost

    def cover(self, tiers: Callable[[Slot], Sequence[tuple[int, int]]]) -> Cover:
        """`tiers` gives the same number of kinks for each slot, each with the slope up to it."""
        stated = np.array([tiers(slot) for slot in self.grid.slots], dtype=np.int64)
        table = np.zeros((len(self._slots_on) * self._choices, *stated.shape[1:]), dtype=np.int64)
        table[..., 0] = len(self.grid.people)
        table[self.option] = stated
        kinks, slopes = table.T.reshape(2, -1, len(self._slots_on), self._choices).transpose(
            0, 2, 3, 1
        )
        # A tier with no places takes the next one's slope, so that a steep one adds nothing.
        widths = np.diff(kinks, prepend=0)
        for tier in reversed(range(kinks.shape[2] - 1)):
            slopes[..., tier] = np.where(
                widths[..., tier], slopes[..., tier], slopes[..., tier + 1]
            )
        return Cover(-(widths * slopes.clip(max=0)).sum(axis=2), kinks, slopes)

    def _restated(self, own: stated.Primitive, penalty: float | None) -> Iterator[Rule]:
        match own:
            case stated.Sum() if penalty is None and (clique := _clique(own)):
                for options, later in combinations(self._by_day(clique), 2):
                    yield Conflict(options, later)
            case stated.Sum():
                low = -UNBOUNDED if own.least is None else own.least
                high = UNBOUNDED if own.most is None else own.most
                weights = own.factors or [1] * len(own.terms)
                yield self._sum(own.terms, weights, low, high, penalty and penalty / own.scale)
            case stated.Conflict():
                for pair in product(self._by_day(own.first), self._by_day(own.second)):
                    options, later = sorted(pair, key=min)
                    if options[0] // self._choices < later[0] // self._choices:
                        yield (
                            Conflict(options, later)
                            if penalty is None
                            else Sum(pair, [1, 1], 0, 1, penalty)
                        )
            case stated.Implication():
                weights = [len(own.then)] + [-1] * len(own.then)
                yield self._sum([own.given, *own.then], weights, -UNBOUNDED, 0, penalty, once=True)
            case stated.Series() if days := self._days_of(own):
                first = days[0] - self._first
                yield Run(
                    [self.option[slot] for term in own.days for slot in term.slots],
                    range(first, first + len(days)),
                    own.working,
                    own.least or 1,
                    own.most or None,
                    {first + position for position in own.excused},
                    penalty,
                )
            case stated.Series() if not own.working:
                raise Unsupported("a rule on days off sees no duty")

    def _sum(
        self,
        terms: Sequence[stated.Term],
        weights: Sequence[int],
        low: int,
        high: int,
        penalty: float | None,
        *,
        once: bool = False,
    ) -> Sum:
        kept = [(term, weight) for term, weight in zip(terms, weights, strict=True) if term.slots]
        options = [[self.option[slot] for slot in term.slots] for term, _ in kept]
        return Sum(options, [weight for _, weight in kept], low, high, penalty, once)

    def _by_day(self, slots: Iterable[int]) -> list[Term]:
        days = defaultdict(list)
        for option in sorted(self.option[slot] for slot in slots):
            days[option // self._choices].append(option)
        return list(days.values())

    def _days_of(self, series: stated.Series) -> range:
        """As ordinals. It is empty if the series has no slot to place it by."""
        slots = self.grid.slots
        firsts = {slots[term.slots[0]].day - n for n, term in enumerate(series.days) if term.slots}
        if len(firsts) > 1:
            raise Unsupported("a run skips some days")
        return next((range(first, first + len(series.days)) for first in firsts), range(0))


def _trimmed(own: stated.Primitive) -> stated.Primitive:
    """A series keeps only as many of the empty days at its ends as can bear on the others."""
    if not isinstance(own, stated.Series):
        return own
    if not (used := [position for position, term in enumerate(own.days) if term.slots]):
        return own
    reach = 1 if own.working else max(own.least or 0, own.most or 0) + 1
    first = max(used[0] - reach, 0)
    excused = frozenset(position - first for position in own.excused)
    return replace(own, days=own.days[first : used[-1] + reach + 1], excused=excused)


def _clique(own: stated.Primitive) -> set[int] | None:
    """Its slots, if it says only that at most one of them may be held."""
    if not isinstance(own, stated.Sum) or own.most != 1 or own.least or own.factors:
        return None
    single = all(len(term.slots) == 1 for term in own.terms)
    return {term.slots[0] for term in own.terms} if single else None
