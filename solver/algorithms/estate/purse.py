"""An estate's money as the searches see it: whole numbers, in the instance's order."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np

from evenhand.solver.algorithms.instance import Instance, Integers
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.settlement import Books

_LARGEST = 2**52
"""CP-SAT reports its bounds as doubles, which hold whole numbers exactly up to here."""


@dataclass(frozen=True)
class Purse:
    """Amounts are in the currency's smallest unit, but for `values`."""

    values: Integers
    """Of a copy of each item, in `scale`ths of the unit."""
    scale: int
    due: Integers
    limits: Integers
    """The most that each will pay. Where they set none, it is `reach`."""
    reach: int
    """More than anyone could hold, pay or be paid."""
    in_items: int
    sign: int
    """1 if holding more than one's due means paying, and -1 if it means being paid."""

    @classmethod
    def of(cls, instance: Instance, books: Books) -> Purse:
        """Raises `BadInput` if the amounts are too large to be searched."""
        values = [books.values[item] for item in instance.items]
        worth = sum(abs(v) * n for v, n in zip(values, instance.counts.tolist(), strict=True))
        reach = math.ceil(worth) + abs(books.total) + 2
        scale = math.lcm(*(value.denominator for value in values))
        if scale > (finest := _LARGEST // reach // len(instance.people)):
            # A spreadsheet's 333.3333333333333 is weighed to as many places as there is room for.
            scale = 10 ** (len(str(finest)) - 1)
            if scale < 100 * instance.total:
                raise too_many_digits(instance, books)
        stated = (instance.problem.people[person].max_payment for person in instance.people)
        limits = [reach if most is None else int(books.currency.units(most)) for most in stated]
        return cls(
            values=np.array([round(value * scale) for value in values]),
            scale=scale,
            due=np.array([books.due[person] for person in instance.people]),
            limits=np.array([min(limit, reach) for limit in limits]),
            reach=reach,
            in_items=books.in_items,
            sign=books.sign,
        )

    @property
    def hopeless(self) -> bool:
        """Whether one item alone is beyond everyone's due and limit, with none to offset it."""
        most = (self.due + self.limits + 1).max() * self.scale
        return bool(self.sign > 0 and self.values.min() >= 0 and self.values.max() >= most)


def too_many_digits(instance: Instance, books: Books) -> BadInput:
    longest = max(instance.items, key=lambda item: abs(books.values[item].numerator))
    return BadInput.at(
        "items",
        "The amounts have too many digits to be weighed exactly. Round them: the longest value is "
        f"that of {instance.problem.items[longest].name}.",
    )
