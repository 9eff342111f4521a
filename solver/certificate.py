"""Whether an allocation is fair, decided from the problem and the allocation alone.

Nothing here is shared with the algorithms that make allocations, so that a mistake in one of
them cannot vouch for itself. All arithmetic is on whole numbers.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING, Any

import numpy as np

from evenhand.solver import phrases
from evenhand.solver.problem import Amount, EffortUnit, Guarantee, Kind, Owners, Problem, plain

if TYPE_CHECKING:
    from evenhand.solver.roster.breaches import Breach

_CHORES, _PROP1 = Kind.CHORES, Guarantee.PROP1  # An enum's members are slow to look up.

NOT_PROMISED = (
    "that nobody envies another person's bundle",
    "that bundles are of equal money value",
    "that just any one item would close the gap to a share, only that some item would",
    "that no trade could suit two people, whatever their private values",
)


@dataclass(frozen=True)
class Prefix:
    """A person's `tiers` heaviest tiers: `size` copies, of which `least` to `most` are fair.

    Where items have efforts, these are amounts of effort.
    """

    tiers: int
    size: Amount
    held: Amount
    least: Amount
    most: Amount

    @property
    def miss(self) -> Amount:
        """By how many copies the person's count is outside the fair band."""
        return max(self.least - self.held, self.held - self.most, 0)


@dataclass(frozen=True)
class PersonCertificate:
    name: str
    share: Fraction
    due: Fraction
    held: Amount
    tightest: Prefix
    """The prefix that misses its bound by most, or else strays most from its due."""
    witness: tuple[str, ...]
    """The items of a missed prefix. Valuing them at 1 and the rest at 0 shows the unfairness."""
    balanced: bool
    prop1: bool
    forbidden: tuple[str, ...]
    """Items held in spite of `cannot`, or of a share of 0."""
    ranked: bool
    total: Amount
    """All that is divided."""
    unit: EffortUnit | None = None

    @property
    def fair(self) -> bool:
        return not self.tightest.miss and not self.forbidden

    def to_dict(self) -> dict[str, Any]:
        return {
            "name": self.name,
            "fair": self.fair,
            "share": str(self.share),
            "due": str(self.due),
            "held": plain(self.held),
            "balanced": self.balanced,
            "prop1": self.prop1,
            "tightest_prefix": {key: plain(size) for key, size in vars(self.tightest).items()},
            "witness": list(self.witness),
            "forbidden": list(self.forbidden),
        }


@dataclass(frozen=True)
class BrokenQuota:
    quota: int
    """Its position in the problem."""
    rule: str
    holder: str
    held: int


@dataclass(frozen=True)
class Certificate:
    guarantee: Guarantee
    people: tuple[PersonCertificate, ...]
    broken_quotas: tuple[BrokenQuota, ...]
    overcharged: tuple[str, ...] = ()
    """Those whom the settlement asks for more than their `max_payment`."""
    broken_rules: tuple[Breach, ...] | None = None
    """None where no duties were looked at, but only a bag of items."""

    @property
    def fair(self) -> bool:
        broken = self.broken_quotas or self.overcharged or self.broken_rules
        return all(person.fair for person in self.people) and not broken

    def to_dict(self) -> dict[str, Any]:
        data = {
            "fair": self.fair,
            "guarantee": self.guarantee.value,
            "people": [person.to_dict() for person in self.people],
            "broken_quotas": [
                {"quota": broken.quota, "holder": broken.holder, "held": broken.held}
                for broken in self.broken_quotas
            ],
            **({"overcharged": list(self.overcharged)} if self.overcharged else {}),
        }
        if self.broken_rules is not None:
            data["broken_rules"] = [breach.to_dict() for breach in self.broken_rules]
        return data


def certify(problem: Problem, owners: Owners, guarantee: Guarantee) -> Certificate:
    """The certificate of a complete allocation."""
    bundles = problem.bundle_positions(owners)
    people = (certify_person(problem, i, bundle, guarantee) for i, bundle in enumerate(bundles))
    return Certificate(guarantee, tuple(people), tuple(broken_quotas(problem, bundles)))


def certify_person(
    problem: Problem, person: int, bundle: Sequence[int], guarantee: Guarantee
) -> PersonCertificate:
    """One person's part of a certificate. `bundle` has the position of each copy's item."""
    share, total = problem.shares[person], len(problem.copies)
    depths, sizes = depths_and_sizes(problem, person)
    held = sorted(depths[list(bundle)].tolist())

    # A count moves only at a tier in which something is held, so it is furthest over its due at
    # the end of such a tier, and furthest under just before one.
    turns = set(held) if problem.kind is Kind.CHORES else {depth - 1 for depth in held}
    ends = sorted(turns - {0} | {len(sizes) - 1}, reverse=True)
    critical = [
        (tiers, size, bisect_right(held, tiers))
        for tiers, size in zip(ends, sizes[ends].tolist(), strict=True)
    ]
    # Plain tuples, since a large problem has tens of thousands of these.
    rows = {
        rule: [(*row, *fair_band(problem.kind, rule, share, row[1], total)) for row in critical]
        for rule in Guarantee
    }
    kept = {rule: all(least <= n <= most for _, _, n, least, most in rows[rule]) for rule in rows}
    chores, (numerator, denominator) = problem.kind is Kind.CHORES, share.as_integer_ratio()

    def strain(row: tuple[int, int, int, int, int]) -> tuple[int, bool, int]:
        _, size, count, least, most = row
        miss, excess = max(least - count, count - most, 0), count * denominator - size * numerator
        return (miss, most < size, excess) if chores else (miss, least > 0, -excess)

    tightest = Prefix(*max(rows[guarantee], key=strain))
    witness = np.flatnonzero(depths <= tightest.tiers) if tightest.miss else ()
    barred = problem.barred[person]
    forbidden = [item for item in bundle if not numerator or barred[item]]
    return PersonCertificate(
        name=problem.people[person].name,
        share=share,
        due=share * total,
        held=len(held),
        tightest=tightest,
        witness=tuple(problem.items[item].name for item in witness),
        balanced=kept[Guarantee.BALANCED],
        prop1=kept[Guarantee.PROP1],
        forbidden=tuple(problem.items[item].name for item in forbidden),
        ranked=bool(problem.people[person].ranking),
        total=total,
    )


def every_prefix(
    problem: Problem, person: int, bundle: Sequence[int], guarantee: Guarantee
) -> list[Prefix]:
    """All of a person's prefixes, shortest first."""
    depths, sizes = depths_and_sizes(problem, person)
    held = sorted(depths[list(bundle)].tolist())
    share, total = problem.shares[person], len(problem.copies)
    return [
        Prefix(
            tiers,
            size,
            bisect_right(held, tiers),
            *fair_band(problem.kind, guarantee, share, size, total),
        )
        for tiers, size in enumerate(sizes[1:].tolist(), start=1)
    ]


def fair_band(
    kind: Kind, guarantee: Guarantee, share: Fraction, size: int, total: int
) -> tuple[int, int]:
    """The least and the most copies that are fair in a prefix of `size` out of `total`."""
    numerator, denominator = share.as_integer_ratio()
    floor, remainder = divmod(numerator * size, denominator)
    ceiling = floor + (remainder > 0)
    if guarantee is _PROP1:
        return (0, min(floor + 1, size)) if kind is _CHORES else (max(ceiling - 1, 0), size)
    if size == total:
        return floor, ceiling
    return (0, ceiling) if kind is _CHORES else (floor, size)


def depths_and_sizes(problem: Problem, person: int) -> tuple[np.ndarray, np.ndarray]:
    """Each item's tier counted from the heaviest end, and the size of each prefix from 0 tiers."""
    ranks = problem.ranks[person]
    depths = ranks if problem.kind is Kind.GOODS else ranks.max(initial=0) + 1 - ranks
    return depths, np.cumsum(np.bincount(depths[problem.copies], minlength=1))


def broken_quotas(problem: Problem, bundles: Sequence[Sequence[int]]) -> Iterator[BrokenQuota]:
    if not problem.quotas:
        return
    tallies = [
        Counter(c for item in bundle for c in (None, *problem.items[item].categories))
        for bundle in bundles
    ]
    for position, quota in enumerate(problem.quotas):
        holders: Counter[str] = Counter()
        for person, tally in zip(problem.people, tallies, strict=True):
            if quota.group in person.groups:
                holders[quota.group] += tally[quota.category]
            elif quota.group is None and person.share:
                holders[person.name] = tally[quota.category]
        for holder, held in holders.items():
            if not (quota.min or 0) <= held <= (math.inf if quota.max is None else quota.max):
                yield BrokenQuota(position, phrases.rule(quota), holder, held)
