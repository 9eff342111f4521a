"""Numbers and lists as they are said in a sentence."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from fractions import Fraction

from evenhand.solver.problem import Amount, EffortUnit, Kind, Quota

_COUNTS = ["one", "two", "three", "four", "five", "six", "seven", "eight", "nine"]
_PARTS = ["half", "third", "quarter", "fifth", "sixth", "seventh", "eighth", "ninth", "tenth"]


def noun(kind: Kind) -> str:
    return "chore" if kind is Kind.CHORES else "item"


def counted(number: int, thing: str, things: str = "") -> str:
    """`1 chore`, `1,200 chores`."""
    return f"{number:,} {thing if number == 1 else things or thing + 's'}"


def ordinal(number: int) -> str:
    """`1st`, `12th`, `23rd`."""
    endings = {} if number % 100 in (11, 12, 13) else {1: "st", 2: "nd", 3: "rd"}
    return f"{number:,}{endings.get(number % 10, 'th')}"


def amount(size: Amount, unit: EffortUnit | None) -> str:
    """`3 h 20 min`, `4.5 points` or, with no unit, `1,200`."""
    if unit in (EffortUnit.MINUTES, EffortUnit.HOURS):
        hours, minutes = divmod(round(size * (60 if unit is EffortUnit.HOURS else 1)), 60)
        if hours and minutes:
            return f"{hours:,} h {minutes} min"
        return f"{hours:,} h" if hours else f"{minutes} min"
    number = f"{float(size):,.2f}".rstrip("0").rstrip(".")
    return f"{number} {'point' if number == '1' else 'points'}" if unit else number


def listed(names: Sequence[str], most: int = 8) -> str:
    """`A, B and C`, or `A, B and 40 more`."""
    shown = list(names) if len(names) <= most else [*names[:most], f"{len(names) - most:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def part(share: Fraction) -> str:
    """`two thirds`, `35%`, `1/201` or `about 12.3%`, whichever is easiest to take in."""
    if share in (0, 1):
        return "everything" if share else "nothing"
    if share.denominator <= 10:
        plural = "s" if share.numerator > 1 else ""
        return f"{_COUNTS[share.numerator - 1]} {_PARTS[share.denominator - 2]}{plural}"
    if (share * 100).denominator == 1:
        return f"{share * 100}%"
    return str(share) if share.denominator < 10_000 else f"about {float(share) * 100:.3g}%"


def rule(quota: Quota) -> str:
    """`each person takes at most 1 of Outdoors`."""
    who = f"the group {quota.group} takes" if quota.group else "each person takes"
    limits = [
        f"{words} {limit}"
        for words, limit in (("at least", quota.min), ("at most", quota.max))
        if limit is not None
    ]
    return f"{who} {' and '.join(limits)} {'of ' + quota.category if quota.category else 'in all'}"


def bundle(items: Sequence[str]) -> str:
    """`Cook × 2, Shop`."""
    copies = Counter(items).items()
    return ", ".join(item if n == 1 else f"{item} × {n}" for item, n in copies) or "nothing"


def chance(expected: Fraction) -> str:
    """`25%`, `about 33.3%` or, for several copies, `1.5 copies on average`."""
    if expected > 1:
        return f"{float(expected):.4g} copies on average"
    if (expected * 1000).denominator == 1:
        return f"{float(expected * 100):g}%"
    return f"about {min(float(expected * 100), 99.9):.3g}%"
