"""The geometry of the charts. Templates draw it as SVG."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from fractions import Fraction

from evenhand.solver.certificate import Prefix
from evenhand.solver.problem import Amount

WIDTH, HEIGHT = 300, 90

Point = tuple[float, float]


@dataclass(frozen=True)
class BandChart:
    """Copies held against the fair band, along a person's ranking from its heaviest end."""

    band: str
    held: str
    misses: list[Point]


def band_chart(prefixes: Sequence[Prefix]) -> BandChart:
    whole = prefixes[-1]
    highest = max(whole.held, whole.least, whole.most if whole.most < whole.size else 0)
    # Efforts can be in the thousands, so the margins are a step that suits their scale.
    step = 1.0 if isinstance(highest, int) and highest <= 50 else float(highest) / 10 or 1.0
    top = float(highest) + step

    def at(size: Amount, count: Amount | float) -> Point:
        height = HEIGHT * (1 - (count + step / 2) / (top + step))
        return round(float(size / (whole.size or 1)) * WIDTH, 1), round(height, 1)

    def steps(counts: Iterable[Amount | float]) -> list[Point]:
        """Each prefix's count, level across the tier that ends it."""
        points: list[Point] = []
        start: Amount = 0
        for prefix, count in zip(prefixes, counts, strict=True):
            if points and points[-1][1] == at(0, count)[1]:
                points[-1] = at(prefix.size, count)
            else:
                points += [at(start, count), at(prefix.size, count)]
            start = prefix.size
        return points

    # The band reaches a little past its bounds, so that a count on a bound is seen to be inside.
    upper = steps(min(prefix.most, top) + 0.3 * step for prefix in prefixes)
    lower = steps(prefix.least - 0.3 * step for prefix in prefixes)
    misses = [at(prefix.size, prefix.held) for prefix in prefixes if prefix.miss]
    held = steps(prefix.held for prefix in prefixes)
    return BandChart(_path(upper + lower[::-1]), _path(held), misses[:: len(misses) // 30 + 1])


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
