"""A problem as the algorithms see it: arrays, in the order that breaks ties."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.order import item_order, people_order
from evenhand.solver.places import capacity
from evenhand.solver.problem import NOBODY, Kind, Owners, Problem, Quota

Integers: TypeAlias = NDArray[Any]
"""Whole numbers: a NumPy integer type or, where they may pass 64 bits, Python's own."""

Mask: TypeAlias = NDArray[np.bool_]


@dataclass(frozen=True)
class Holdings:
    """Three parallel arrays: `person` holds `amount` of `item`."""

    person: Integers
    item: Integers
    amount: Integers


@dataclass(frozen=True)
class Instance:
    """`people` and `items` are positions in `problem`; every array here follows their order."""

    problem: Problem
    people: Sequence[int]
    items: Sequence[int]

    @classmethod
    def of(cls, problem: Problem) -> Instance:
        """The instance that any reordering of the problem gives. People with no share are out."""
        weights = problem.weights
        people = [person for person in people_order(problem) if weights[person]]
        return cls(problem, people, item_order(problem))

    @property
    def kind(self) -> Kind:
        """Under `each`, chores have the bounds of goods."""
        return Kind.GOODS if self.each else self.problem.kind

    @property
    def each(self) -> int | None:
        return self.problem.each

    @cached_property
    def distinct(self) -> Mask:
        """The items of which one person takes at most one copy, though there are several."""
        return capacity.distinct_items(self.problem).take(self.items)

    @cached_property
    def pools(self) -> list[capacity.Pool]:
        return capacity.pools(self.problem)

    @property
    def total(self) -> int:
        """The number of copies."""
        return len(self.problem.copies)

    @cached_property
    def weights(self) -> list[int]:
        return [self.problem.weights[person] for person in self.people]

    @cached_property
    def whole(self) -> int:
        """The sum of the weights."""
        return sum(self.weights)

    @cached_property
    def counts(self) -> Integers:
        return self.problem.counts.take(self.items)

    @cached_property
    def ranks(self) -> Integers:
        return self.arrange(self.problem.ranks)

    @cached_property
    def allowed(self) -> Mask:
        return ~self.arrange(self.problem.barred)

    def arrange(self, matrix: NDArray[Any]) -> NDArray[Any]:
        """A people × items matrix of the problem's, in this order."""
        return matrix.take(self.people, axis=0).take(self.items, axis=1)

    def depths(self, person: int) -> tuple[Integers, Integers]:
        """Each item's tier from the heaviest end, from 0, and the copies up to each tier's end."""
        ranks = self.ranks[person].astype(np.intp)
        depths = ranks - 1 if self.kind is Kind.GOODS else ranks.max() - ranks
        single = self.total == len(self.items)
        return depths, np.bincount(depths if single else depths.repeat(self.counts)).cumsum()

    def under(self, quota: Quota) -> tuple[Mask, Mask]:
        """Holders × people: who make up each holder that it bounds. Then the items that count."""
        items = (self.problem.items[item] for item in self.items)
        counted = np.array([quota.category in (None, *item.categories) for item in items])
        if quota.group is None:
            return np.eye(len(self.people), dtype=np.bool_), counted
        members = [quota.group in self.problem.people[person].groups for person in self.people]
        return np.array([members]), counted

    def owners(self, holdings: Holdings) -> Owners:
        """Whole holdings, in the problem's own order."""
        item = np.take(self.items, holdings.item)
        order = np.lexsort((holdings.person, item))
        amounts = holdings.amount[order]
        person = np.take(self.people, holdings.person[order]).repeat(amounts)
        if not self.each:
            return tuple(person.tolist())
        held, owners = item[order].repeat(amounts), np.full(self.total, NOBODY)
        nth_copy = np.arange(len(held)) - np.searchsorted(held, held)
        owners[np.searchsorted(self.problem.copies, held) + nth_copy] = person
        return tuple(owners.tolist())

    def person_names(self, people: Integers) -> list[str]:
        return [self.problem.people[p].name for p in sorted({self.people[p] for p in people})]

    def item_names(self, items: Integers) -> list[str]:
        return [self.problem.items[i].name for i in sorted({self.items[i] for i in items})]
