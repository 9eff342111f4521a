"""Simultaneous eating: Bogomolnaia and Moulin's probabilistic serial rule, at unequal speeds."""

from __future__ import annotations

import heapq
import math
from fractions import Fraction

import numpy as np

from evenhand.solver import limits
from evenhand.solver.algorithms.instance import Holdings, Instance
from evenhand.solver.errors import BadInput

_TOO_MANY_TICKETS = 10**limits.MAX_TICKET_DIGITS


def eat(instance: Instance) -> tuple[Holdings, int]:
    """What each person eats, exactly, and the amount that stands for one copy.

    All eat their best remaining item at the speed of their weight, until none is left. Ties go by
    the instance's order, which is the same for all, so that people who are alike get alike odds.
    Under `each` they stop when they have had that much.
    """
    weights = instance.weights
    menus = [iter(row.tolist()) for row in np.argsort(instance.ranks, axis=1, kind="stable")]
    # An item is finished at the time t when t × speed = work: its copies, plus what its eaters
    # would have eaten before they came to it.
    work = [Fraction(count) for count in instance.counts.tolist()]
    speed = [0] * len(work)
    eaters: list[list[int]] = [[] for _ in work]
    finished = [False] * len(work)
    finishes: list[tuple[float, Fraction, int]] = []
    times, since = [Fraction(0)], [0] * len(weights)
    meals: list[tuple[int, int, int, int]] = []
    unit, hungry = 1, list(range(len(weights)))
    plates = [0] * len(weights)

    while len(times) <= len(work) and times[-1] != instance.each:
        arriving: dict[int, int] = {}
        for person in hungry:
            item = next(item for item in menus[person] if not finished[item])
            eaters[item].append(person)
            plates[person] = item
            arriving[item] = arriving.get(item, 0) + weights[person]
        for item, weight in arriving.items():
            work[item] += weight * times[-1]
            speed[item] += weight
            finish = work[item] / speed[item]
            # Rounding keeps order, so the float only spares the heap most exact comparisons.
            heapq.heappush(finishes, (float(finish), finish, item))

        _, now, item = heapq.heappop(finishes)
        while finished[item]:  # An earlier forecast, overtaken when more eaters came.
            _, now, item = heapq.heappop(finishes)
        finished[item], hungry = True, eaters[item]
        if instance.each and now >= instance.each:
            now, hungry = Fraction(instance.each), list(range(len(weights)))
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
