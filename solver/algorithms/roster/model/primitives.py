"""The few shapes of constraint in which every rule is stated for a search.

One that has `people` holds for each of them by themselves. One that has None holds once, and its
terms say whose duties they count. Each is missed by an amount, for which a soft rule pays.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, TypeAlias


class Term(NamedTuple):
    """1 if the person, or any of `people`, holds any of these slots. Otherwise 0."""

    slots: Sequence[int]
    people: Sequence[int] | None = None


@dataclass(frozen=True)
class Sum:
    """The terms times their factors, which are 1 if not given. It is missed in `1 / scale`s."""

    people: Sequence[int] | None
    terms: Sequence[Term]
    least: int | None = None
    most: int | None = None
    factors: Sequence[int] = ()
    scale: int = 1


@dataclass(frozen=True)
class Conflict:
    """Nobody holds a slot of `first` and one of `second`. It is missed once for each such pair."""

    people: Sequence[int]
    first: Sequence[int]
    second: Sequence[int]


@dataclass(frozen=True)
class Implication:
    """If `given` is 1, then so is each of `then`. It is missed once."""

    people: Sequence[int] | None
    given: Term
    then: Sequence[Term]


@dataclass(frozen=True)
class Series:
    """Runs of `days` that are 1 if `working`, or else 0, are from `least` to `most` long.

    A run may be short if it touches either end, or one of the positions in `excused`. An excused
    day is never a day off. It is missed by the days that each run is too short or too long.
    """

    people: Sequence[int]
    days: Sequence[Term]
    working: bool
    least: int | None
    most: int | None
    excused: frozenset[int]


Primitive: TypeAlias = Sum | Conflict | Implication | Series
