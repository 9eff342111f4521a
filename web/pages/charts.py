"""The geometry of the charts. Templates draw it as SVG."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenhand.solver.certificate import Prefix

WIDTH, HEIGHT = 300, 90

Point = tuple[float, float]


@dataclass(frozen=True)
class BandChart:
    """Copies held against the fair band, along a person's ranking from its heaviest end."""

    band: str
    held: str
    misses: list[Point]
    top: int


def band_chart(prefixes: Sequence[Prefix]) -> BandChart:
    whole = prefixes[-1]
    top = max(whole.held, whole.least, whole.most if whole.most < whole.size else 0) + 1

    def at(size: int, count: float) -> Point:
        return round(size / whole.size * WIDTH, 1), round(
            HEIGHT * (1 - (count + 0.5) / (top + 1)), 1
        )

    def steps(counts: Iterable[float]) -> list[Point]:
        """Each prefix's count, level across the tier that ends it."""
        points: list[Point] = []
        start = 0
        for prefix, count in zip(prefixes, counts, strict=True):
            if points and points[-1][1] == at(0, count)[1]:
                points[-1] = at(prefix.size, count)
            else:
                points += [at(start, count), at(prefix.size, count)]
            start = prefix.size
        return points

    # The band reaches a little past its bounds, so that a count on a bound is seen to be inside.
    upper = steps(min(prefix.most, top) + 0.3 for prefix in prefixes)
    lower = steps(prefix.least - 0.3 for prefix in prefixes)
    misses = [at(prefix.size, prefix.held) for prefix in prefixes if prefix.miss]
    held = steps(prefix.held for prefix in prefixes)
    return BandChart(_path(upper + lower[::-1]), _path(held), misses[:: len(misses) // 30 + 1], top)


@dataclass(frozen=True)
class BalanceChart:
    """A running balance, on a scale from -`reach` to `reach` with the band from -2 to 2."""

    line: str
    reach: int
    band_top: float
    band_height: float


def balance_chart(balances: Sequence[Fraction], reach: int) -> BalanceChart:
    def height(balance: float) -> float:
        return round(HEIGHT / 2 * (1 - balance / reach), 1)

    series = [0.0, *map(float, balances)]
    points = [
        (round(n / max(len(balances), 1) * WIDTH, 1), height(b)) for n, b in enumerate(series)
    ]
    return BalanceChart(_path(points), reach, height(2), height(-2) - height(2))


def _path(points: Iterable[Point]) -> str:
    return " ".join(f"{x:g},{y:g}" for x, y in points)
