"""What column generation can solve: each person makes one choice a day, under rules of their own.

Choice 0 is a day off, and each other choice is one of that day's slots. People are linked only by
what a slot costs with so many in it. An option is numbered `day * choices + choice`.
"""

from __future__ import annotations

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Integers: TypeAlias = NDArray[np.int64]

Term: TypeAlias = Sequence[int]
"""Options. It counts 1 if any of them is held."""


class Unsupported(Exception):
    """The problem is outside what this search holds, and needs the general one."""


@dataclass(frozen=True)
class Sum:
    """Costs `penalty` for each unit outside its bounds, or only `once`. Without one, it is hard."""

    terms: Sequence[Term]
    weights: Sequence[int]
    low: int
    high: int
    penalty: float | None = None
    once: bool = False
    optional: bool = False
    """It is left out if the dynamic program has no room for it."""


@dataclass(frozen=True)
class Run:
    """Bounds on the days in a row on which one of `options` is held, or else none is.

    It looks only at `days`. A run may be short if it touches an end of those, or an `excused` day,
    which is never a day off.
    """

    options: Term
    days: range
    working: bool
    least: int
    most: int | None
    excused: Collection[int] = ()
    penalty: float | None = None


@dataclass(frozen=True)
class Conflict:
    """Whoever holds one of `options`, which are on one day, holds none of these `later` ones."""

    options: Term
    later: Term


Rule: TypeAlias = Sum | Run | Conflict


@dataclass(frozen=True)
class Cover:
    """A convex cost for each day and choice, of the number of people who make it.

    It is `empty` with nobody. Each person adds `slopes[0]` up to `kinks[0]` people, then
    `slopes[1]` up to `kinks[1]`, and so on. More than the last kink are forbidden. Choice 0
    costs nothing here.
    """

    empty: Integers
    kinks: Integers
    slopes: Integers


@dataclass(frozen=True)
class Regret:
    """Each person pays the square of their `start` plus the `sizes` of the options they hold."""

    sizes: NDArray[np.float64]
    """By person, day and choice."""
    start: NDArray[np.float64]


@dataclass(frozen=True)
class Model:
    allowed: NDArray[np.bool_]
    """By person, day and choice, as `costs` is."""
    costs: Integers
    cover: Cover
    rules: Sequence[Sequence[Rule]]
    """Each person's."""
    regret: Regret | None = None
    """With this, the search gives no bound."""
