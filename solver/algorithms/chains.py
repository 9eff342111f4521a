"""The fairness bounds, as one chain of links for each person.

An item enters a person's chain at the link for its tier and runs down it to the sink, so the
flow along a link is the person's count in one prefix. Bounding those flows makes the whole-number
flows exactly the fair allocations.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from functools import cache

import numpy as np

from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.places import capacity
from evenhand.solver.problem import Guarantee, Kind, Quota

Bounds = Callable[[int, Integers], tuple[Integers, Integers]]
"""From a weight and the sizes of someone's prefixes to their least and most flow."""


@dataclass(frozen=True)
class Chains:
    """`entry` is people × items. The other arrays have a value for each link, person by person."""

    instance: Instance
    entry: Integers
    person: Integers
    size: Integers
    lower: Integers
    upper: Integers
    unit: int
    """The flow that stands for one copy."""
    pools: Sequence[capacity.Pool] = ()
    """Quotas that the flow keeps, on its way to the items."""

    @property
    def sink(self) -> int:
        """Links are the nodes below this one. Above it are the items, and then the pools."""
        return len(self.person)

    @property
    def nodes(self) -> int:
        return self.sink + 1 + len(self.instance.items) + len(self.pools)

    @property
    def item_nodes(self) -> Integers:
        return self.sink + 1 + np.arange(len(self.instance.items))

    def keeping(self, quotas: Sequence[Quota]) -> Chains:
        """With only the pools of these quotas."""
        kept = set(quotas)
        return replace(self, pools=[pool for pool in self.pools if pool.quota in kept])

    @property
    def successors(self) -> Integers:
        return np.where(self.size == self.instance.total, self.sink, np.arange(self.sink) + 1)

    @property
    def supplies(self) -> Integers:
        return self.instance.counts.astype(self.upper.dtype) * self.unit


def fair_chains(instance: Instance, guarantee: Guarantee, *, every_tier: bool = False) -> Chains:
    """The chains of a guarantee. Tiers between which no bound changes share a link."""
    if instance.each:
        least = capacity.least_due(instance.problem, instance.people, guarantee)
        return _place_chains(instance, least, unit=1)
    total, whole = instance.total, instance.whole

    @cache
    def by_size(weight: int) -> tuple[Integers, Integers]:
        floor, ceiling = _rounded_shares(weight, whole, total)
        lower, upper = np.zeros(total + 1, np.int64), np.full(total + 1, total)
        if guarantee is Guarantee.PROP1:
            if instance.kind is Kind.CHORES:
                return lower, floor + 1
            return np.maximum(ceiling - 1, 0), upper
        if instance.kind is Kind.GOODS:
            return floor, np.full(total + 1, ceiling[-1])
        lower[-1] = floor[-1]
        return lower, ceiling

    def bounds(weight: int, sizes: Integers) -> tuple[Integers, Integers]:
        lower, upper = by_size(weight)
        return lower[sizes], upper[sizes]

    return _chains(instance, bounds, unit=1, every_tier=every_tier)


def unbounded_chains(instance: Instance) -> Chains:
    """Under `each`: a single link for everyone, which says only how many places they get."""
    people, ones = np.arange(len(instance.people)), np.ones(len(instance.people), dtype=np.int64)
    entry = np.broadcast_to(people[:, None], instance.ranks.shape)
    each = ones * (instance.each or 0)
    return Chains(instance, entry, people, ones * instance.total, each, each, 1, instance.pools)


def proportional_chains(instance: Instance) -> Chains:
    """The chains of exact proportionality, with a copy split into as many parts as the weights."""
    if instance.each:
        least = capacity.favourites(instance.problem, instance.people)
        return _place_chains(instance, least, unit=instance.whole)
    total = instance.total
    exact = np.int64 if instance.whole * total < 2**62 else object

    def bounds(weight: int, sizes: Integers) -> tuple[Integers, Integers]:
        due = sizes.astype(exact) * weight
        if instance.kind is Kind.GOODS:
            return due, np.full(len(due), due[-1], dtype=exact)
        return due * (sizes == total), due

    return _chains(instance, bounds, unit=instance.whole, every_tier=True)


def _chains(instance: Instance, bounds: Bounds, unit: int, every_tier: bool) -> Chains:
    entry = np.empty(instance.ranks.shape, dtype=np.int32)
    links, first = [], 0
    for person, weight in enumerate(instance.weights):
        depths, sizes = instance.depths(person)
        lower, upper = bounds(weight, sizes)
        # A prefix's most follows from the next one's if that is no higher, and its least from
        # the previous one's if that is no lower.
        binding = np.ones(len(sizes), dtype=np.bool_)
        if not every_tier:
            binding[:-1] = (upper[:-1] < upper[1:]) | (np.diff(lower[:-1], prepend=0) > 0)
        ends = np.flatnonzero(binding)
        link_of_tier = np.arange(first, first + len(ends)).repeat(np.diff(ends, prepend=-1))
        entry[person] = link_of_tier[depths]
        links.append((np.full(len(ends), person), sizes[ends], lower[ends], upper[ends]))
        first += len(ends)
    person_of, size, lower, upper = map(np.concatenate, zip(*links, strict=True))
    return Chains(instance, entry, person_of, size, lower, upper, unit)


def _place_chains(instance: Instance, least: Integers, unit: int) -> Chains:
    """Under `each`: a link wherever `least`, which is people × tiers from 0, rises, and a last."""
    ranks, width, whole = instance.ranks, least.shape[1], (instance.each or 0) * unit
    tiers, last = np.arange(width), ranks.max(axis=1)[:, None]
    binding = (np.diff(least, prepend=0) > 0) & (tiers < last) | (tiers == last)
    person, end = np.nonzero(binding)
    link_of_tier = (binding.cumsum(dtype=np.int32) - binding.ravel()).reshape(binding.shape)
    entry = np.take_along_axis(link_of_tier, ranks, axis=1)
    inner, size = end < last[person, 0], np.full(len(end), instance.total)
    if inner.any():
        copies = np.zeros(least.shape, dtype=np.int64)
        np.add.at(copies, (np.arange(len(ranks))[:, None], ranks), instance.counts)
        size[inner] = copies.cumsum(axis=1)[person[inner], end[inner]]
    lower = np.where(size == instance.total, whole, least[person, end])
    return Chains(
        instance, entry, person, size, lower, np.full_like(lower, whole), unit, instance.pools
    )


def _rounded_shares(weight: int, whole: int, total: int) -> tuple[Integers, Integers]:
    """⌊αk⌋ and ⌈αk⌉ for k from 0 to `total`, where α is `weight / whole`.

    Python's integers find the sizes at which each steps up, so no weight ever enters NumPy.
    """
    steps = range(weight * total // whole + 1)
    sizes = np.arange(total + 1)
    floor_steps = [-(-count * whole // weight) for count in steps[1:]]
    ceiling_steps = [count * whole // weight + 1 for count in steps]
    return (
        np.searchsorted(floor_steps, sizes, side="right"),
        np.searchsorted(ceiling_steps, sizes, side="right"),
    )
