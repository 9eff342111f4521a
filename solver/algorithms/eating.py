"""Simultaneous eating: Bogomolnaia and Moulin's probabilistic serial rule, at unequal speeds."""

from __future__ import annotations

import heapq
import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from fractions import Fraction

import numpy as np

from evenhand.solver import limits
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.errors import BadInput

_TOO_MANY_TICKETS = 10**limits.MAX_TICKET_DIGITS


@dataclass
class _Supply:
    """An item or a pool. It runs out at the time t when t × `speed` = `work`.

    That is its copies, plus what its eaters would have eaten before they came to it.
    """

    work: Fraction
    items: Sequence[int]
    speed: int = 0
    eaters: list[int] = field(default_factory=list)

    def add(self, speed: int, now: Fraction) -> None:
        self.work, self.speed = self.work + speed * now, self.speed + speed

    @property
    def end(self) -> Fraction:
        return self.work / self.speed


class _Larder:
    """What is left to eat."""

    def __init__(self, instance: Instance) -> None:
        self._items = [_Supply(Fraction(n), [i]) for i, n in enumerate(instance.counts.tolist())]
        position = np.argsort(instance.items)
        self._pools = [
            _Supply(Fraction(pool.most), position[sorted(pool.items)].tolist())
            for pool in instance.pools
        ]
        self._around: list[list[_Supply]] = [[] for _ in self._items]
        for pool in self._pools:
            for item in pool.items:
                self._around[item].append(pool)
        self._ends: list[tuple[float, Fraction, int]] = []
        self.finished = [False] * len(self._items)

    def start(self, item: int, people: list[int], speed: int, now: Fraction) -> None:
        own = self._items[item]
        own.eaters += people
        for supply in (own, *self._around[item]):
            supply.add(speed, now)
        # Rounding keeps order, so the float only spares the heap most exact comparisons.
        heapq.heappush(self._ends, (float(end := own.end), end, item))

    def finish_next(self) -> tuple[Fraction, list[int]]:
        """When something next runs out, and who was eating it."""
        while self.finished[self._ends[0][2]]:  # An earlier forecast, overtaken by more eaters.
            heapq.heappop(self._ends)
        _, now, item = self._ends[0]
        pools = ((pool.end, pool) for pool in self._pools if pool.speed)
        now, first = min([(now, self._items[item]), *pools], key=lambda ending: ending[0])
        hungry = []
        for item in (item for item in first.items if not self.finished[item]):
            self.finished[item] = True
            hungry += self._items[item].eaters
            for pool in self._around[item]:
                pool.add(-self._items[item].speed, now)
        return now, hungry


def eat(instance: Instance) -> tuple[Holdings, int]:
    """What each person eats, exactly, and the amount that stands for one copy.

    All eat their best remaining item at the speed of their weight, until none is left. Ties go by
    the instance's order, which is the same for all, so that people who are alike get alike odds.
    Under `each` they stop when they have had that much, and a pool that is full closes its items.
    """
    weights, larder = instance.weights, _Larder(instance)
    menus = [iter(row.tolist()) for row in np.argsort(instance.ranks, axis=1, kind="stable")]
    times, since, plates = [Fraction(0)], [0] * len(weights), [0] * len(weights)
    meals: list[tuple[int, int, int, int]] = []
    unit, hungry, finished = 1, list(range(len(weights))), larder.finished
    full = Fraction(instance.each or Fraction(instance.total, instance.whole))

    while times[-1] < full:
        arriving: dict[int, list[int]] = {}
        for person in hungry:
            plates[person] = next(item for item in menus[person] if not finished[item])
            arriving.setdefault(plates[person], []).append(person)
        for item, people in arriving.items():
            larder.start(item, people, sum(weights[person] for person in people), times[-1])

        now, hungry = larder.finish_next()
        if now >= full:
            now, hungry = full, list(range(len(weights)))
        for person in hungry:
            if now > times[since[person]]:
                meals.append((person, plates[person], since[person], len(times)))
            since[person] = len(times)
        times.append(now)
        unit = math.lcm(unit, now.denominator)
        if unit >= _TOO_MANY_TICKETS:
            digits = f"{limits.MAX_TICKET_DIGITS:,} digits"
            message = f"The number of tickets passes the limit of {digits}. Use proportional."
            raise BadInput.at("method", message)

    clock = np.array([time.numerator * (unit // time.denominator) for time in times], dtype=object)
    person_of, item_of, start, stop = np.array(meals).T
    amounts = (clock[stop] - clock[start]) * np.array(weights, dtype=object)[person_of]
    return Holdings(person_of, item_of, amounts), unit
