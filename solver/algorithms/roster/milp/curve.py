"""What it costs when a whole-number sum strays from where it should be."""

from __future__ import annotations

import math
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

UNBOUNDED = 2**50

_PARTS = 5040, 420, 60, 12, 1
_MOST_PARTS = 2**16
"""A band's ends are rounded inwards to parts of a step, of which a unit has at most so many.

The parts have many factors, so that dues in halves, thirds or sevenths are exact and tie exactly.
"""
_FURTHEST = 100
"""A band more units away than this is drawn in, so that costs stay within 64 bits."""
_NEAREST = 10
"""So many sums on each side are priced exactly. Beyond them, ever fewer are."""
_MOST_LISTED = 2**16

Segments: TypeAlias = tuple[tuple[int, int], ...]
"""Lengths, each with its cost for one step, outwards. The costs never fall."""


@dataclass(frozen=True)
class Curve:
    """A convex cost: `base` from `low` to `high`, and rising on each side.

    A side with no segments is forbidden.
    """

    low: int = -UNBOUNDED
    high: int = UNBOUNDED
    below: Segments = ()
    above: Segments = ()
    base: int = 0

    def shifted(self, by: int) -> Curve:
        return replace(self, low=self.low + by, high=self.high + by)


def at_least(least: int, cost: int = 1) -> Curve:
    return Curve(low=least, below=((UNBOUNDED, cost),))


def at_most(most: int, cost: int = 1) -> Curve:
    return Curve(high=most, above=((UNBOUNDED, cost),))


def filled(places: int) -> Curve:
    """Each empty place costs one, and there is no room for more."""
    return Curve(places, places, below=((UNBOUNDED, 1),))


def spread(places: int, largest: int) -> Curve:
    """An empty place costs the more, the fewer people its occurrence has."""
    return Curve(low=places, below=tuple((1, largest - crew) for crew in reversed(range(places))))


@dataclass(frozen=True)
class Band:
    """Where a sum should be. A `strict` band leaves out its ends, and None is no end at all."""

    low: Fraction | None
    high: Fraction | None
    strict: bool = False


def squared_miss(band: Band, sums: Sequence[int], unit: int) -> Curve:
    """The square of the distance from the band, joined up between the `sums` that can occur.

    Straight lines between those sums keep a relaxation from settling where no roster can.
    """
    scale = next((parts for parts in _PARTS if parts * unit <= _MOST_PARTS), 1)
    coarse, reach = -(-unit // _MOST_PARTS), _FURTHEST * unit * scale
    low, high = -(2**200), 2**200
    if band.low is not None:
        whole, rest = divmod(band.low.numerator * scale, band.low.denominator)
        low = min(whole + (rest > 0 or band.strict), sums[-1] * scale + reach)
    if band.high is not None:
        whole, rest = divmod(band.high.numerator * scale, band.high.denominator)
        high = max(whole - (rest == 0 and band.strict), -reach)

    def cost(position: int) -> int:
        at = sums[position] * scale
        return (-(-max(low - at, at - high, 0) // coarse)) ** 2

    first = bisect_left(sums, low, key=scale.__mul__)
    last = bisect_right(sums, high, key=scale.__mul__) - 1
    if first > last:
        first = last = min((max(last, 0), min(first, len(sums) - 1)), key=cost)

    def side(start: int, direction: int, room: int) -> Segments:
        segments: list[tuple[int, int]] = []
        here, distance, slope = start, 0, 1
        while distance < room:
            distance = min(distance + 1 if distance < _NEAREST else distance * 3 // 2, room)
            there = start + direction * distance
            length = abs(sums[there] - sums[here])
            each, over = divmod(max(cost(there) - cost(here), slope * length), length)
            segments += [(length - over, each), (over, each + 1)][: 1 + (over > 0)]
            slope = segments[-1][1]
            here = there
        return tuple(segments)

    below, above = side(first, -1, first), side(last, 1, len(sums) - 1 - last)
    return Curve(sums[first], sums[last], below, above, cost(first))


def possible_sums(sizes: Iterable[int], copies: Iterable[int]) -> Sequence[int]:
    """In order, every total of some of the copies. Where they are very many, every number."""
    tally: Counter[int] = Counter()
    for size, count in zip(sizes, copies, strict=True):
        tally[size] += count
    return _subset_sums(frozenset(tally.items()))


@lru_cache(maxsize=256)
def _subset_sums(tally: frozenset[tuple[int, int]]) -> Sequence[int]:
    total = sum(size * count for size, count in tally)
    if len(tally) <= 1 or total > _MOST_LISTED:
        return range(0, total + 1, math.gcd(*(size for size, _ in tally)) or 1)
    bits = 1
    for size, count in tally:
        for _ in range(count):
            bits |= bits << size
    return [total for total, bit in enumerate(reversed(f"{bits:b}")) if bit == "1"]
