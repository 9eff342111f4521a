"""When a period may be `prop1` only: to repay what a `balanced` one cannot."""

from __future__ import annotations

from fractions import Fraction

from evenhand.solver.roster.books.accounts import in_balance
from evenhand.solver.roster.period import Period

_PROGRESS = Fraction(1, 10)
"""A debt that shrinks by less than this part of the largest effort is not being repaid."""


def stuck(period: Period) -> list[str]:
    """Those whom a period leaves with a debt or a credit, and brings no nearer to even.

    Less than a whole duty comes and goes by itself, unless `to` keeps adding to it or the work
    divides so evenly that no balance moves.
    """
    problem, before, after = period.problem, period.opening.balance, period.closing.balance
    names, largest = list(problem.person_positions), _largest(period)
    named = any(problem.item(d.item).to and in_balance(problem, d) for d in period.duties)
    lasting = named or all(before(name) == after(name) for name in names)
    return [
        name
        for name in names
        if abs(after(name)) > largest / 2
        and abs(before(name)) - abs(after(name)) < _PROGRESS * largest
        and (lasting or abs(before(name)) >= largest)
    ]


def repays(relaxed: Period, balanced: Period) -> bool:
    """Whether `relaxed` helps someone who is stuck, and evens out the balances as a whole."""
    return (
        any(
            abs(relaxed.closing.balance(name)) < abs(balanced.closing.balance(name))
            for name in stuck(balanced)
        )
        and _strain(relaxed) < _strain(balanced)
        and len(relaxed.open) <= len(balanced.open)
        and relaxed.fair
    )


def _largest(period: Period) -> Fraction:
    blocks, counted = (
        period.certificate.blocks,
        (d for d in period.duties if in_balance(period.problem, d)),
    )
    efforts = (max(duty.effort, blocks.get(duty.item, 0)) for duty in counted)
    return Fraction(max(efforts, default=1))


def _strain(period: Period) -> Fraction:
    half, names = _largest(period) / 2, period.problem.person_positions
    misses = (max(abs(period.closing.balance(name)) - half, Fraction(0)) for name in names)
    return sum((miss**2 for miss in misses), Fraction(0))
