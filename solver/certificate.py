"""Whether an allocation is fair, decided from the problem and the allocation alone.

Nothing here is shared with the algorithms that make allocations, so that a mistake in one of
them cannot vouch for itself. The exception is `places.capacity`, which defines what is due under
`each`. All arithmetic is on whole numbers.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cache
from itertools import compress, pairwise
from typing import TYPE_CHECKING, Any

import numpy as np

from evenhand.solver import phrases
from evenhand.solver.places import capacity
from evenhand.solver.places.fit import Fit, fit
from evenhand.solver.places.verdicts import judge
from evenhand.solver.problem import Amount, EffortUnit, Guarantee, Kind, Owners, Problem, plain

if TYPE_CHECKING:
    from evenhand.solver.roster.breaches import Breach

# An enum's members are slow to look up.
_CHORES, _BALANCED, _PROP1 = Kind.CHORES, Guarantee.BALANCED, Guarantee.PROP1
_FAIR = _BALANCED, _PROP1

NOT_PROMISED = (
    "that nobody envies another person's bundle",
    "that bundles are of equal money value",
    "that just any one item would close the gap to a share, only that some item would",
    "that no trade could suit two people, whatever their private values",
)
_NOT_PROMISED_OF_PLACES = (
    "that everyone gets a place that they listed",
    "that nobody would rather have another person's place",
)


def not_promised(problem: Problem) -> tuple[str, ...]:
    return _NOT_PROMISED_OF_PLACES if problem.each else NOT_PROMISED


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
        if self.least <= self.held <= self.most:
            return 0
        return max(self.least - self.held, self.held - self.most)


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
    repeated: tuple[str, ...] = ()
    """`distinct` items of which they hold several copies."""
    choices: tuple[int | None, ...] | None = None
    """Under `each`, which choice each of their places is. None is one that they did not list."""
    agreed: bool = False
    """Whether a miss comes only of amendments to a fair division, and none against their will."""
    judged: bool = True
    """False under the guarantee `none`, which sets no bounds and calls nothing fair."""

    @property
    def kept(self) -> bool:
        return (self.agreed or not self.tightest.miss) and not (self.forbidden or self.repeated)

    @property
    def fair(self) -> bool:
        return self.judged and self.kept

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
            **({"repeated": list(self.repeated)} if self.repeated else {}),
            **({} if self.choices is None else {"choices": list(self.choices)}),
            **({"agreed": True} if self.agreed else {}),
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
    places: Fit | None = None
    """Under `each`. It has no bearing on `fair`: an objective may call for a worse fit."""
    amended: int = 0
    """How many amendments there have been since it was divided."""
    unasked: tuple[str, ...] = ()
    """Those whose items an amendment changed without their agreement."""

    @property
    def fair(self) -> bool:
        return self.guarantee is not Guarantee.NONE and self.kept

    @property
    def kept(self) -> bool:
        """Whether all that was asked for holds, which under the guarantee `none` is the rules."""
        broken = self.broken_quotas or self.overcharged or self.broken_rules
        return all(person.kept for person in self.people) and not broken

    def to_dict(self) -> dict[str, Any]:
        data: dict[str, Any] = {
            "fair": self.fair,
            "guarantee": self.guarantee.value,
            "people": [person.to_dict() for person in self.people],
            "broken_quotas": [
                {"quota": broken.quota, "holder": broken.holder, "held": broken.held}
                for broken in self.broken_quotas
            ],
            **({"overcharged": list(self.overcharged)} if self.overcharged else {}),
        }
        if self.places:
            data["places"] = self.places.to_dict()
        if self.broken_rules is not None:
            data["broken_rules"] = [breach.to_dict() for breach in self.broken_rules]
        return data


def certify(problem: Problem, owners: Owners, guarantee: Guarantee) -> Certificate:
    """The certificate of a complete allocation."""
    bundles = problem.bundle_positions(owners)
    broken = tuple(broken_quotas(problem, bundles))
    if problem.each:
        placed = tuple(_certify_places(problem, range(len(bundles)), bundles, guarantee))
        choices = [rank for person in placed for rank in person.choices or ()]
        return Certificate(guarantee, placed, broken, places=fit(problem, owners, choices))
    people = (certify_person(problem, i, bundle, guarantee) for i, bundle in enumerate(bundles))
    return Certificate(guarantee, tuple(people), broken)


def certify_person(
    problem: Problem, person: int, bundle: Sequence[int], guarantee: Guarantee
) -> PersonCertificate:
    """One person's part of a certificate. `bundle` has the position of each copy's item."""
    if problem.each:
        return next(_certify_places(problem, [person], [bundle], guarantee))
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
        for rule in _FAIR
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
        repeated=_repeated(problem, bundle),
    )


def _certify_places(
    problem: Problem, people: Sequence[int], bundles: Sequence[Sequence[int]], guarantee: Guarantee
) -> Iterator[PersonCertificate]:
    """Under `each`, for all these people at once: thousands may have only one place apiece."""
    found = judge(problem, people, bundles, guarantee)
    names, total = list(problem.item_positions), len(problem.copies)
    prefix = cache(Prefix)  # Most people have the same one.
    dues = {places: Fraction(places) for places in (0, problem.each or 0)}
    for row, (person, bundle, bounds) in enumerate(
        zip(people, bundles, found.tightest, strict=True)
    ):
        own, tightest = problem.people[person], prefix(*bounds)
        kept = found.kept[guarantee][row]
        yield PersonCertificate(
            name=own.name,
            share=problem.shares[person],
            due=dues[bounds[-1]],
            held=len(bundle),
            tightest=tightest,
            witness=() if kept else tuple(compress(names, problem.ranks[person] <= tightest.tiers)),
            balanced=found.kept[_BALANCED][row],
            prop1=found.kept[_PROP1][row],
            forbidden=found.forbidden.get(row, ()),
            ranked=bool(own.ranking),
            total=total,
            repeated=_repeated(problem, bundle) if len(bundle) > 1 else (),
            choices=found.choices[row],
        )


def _repeated(problem: Problem, bundle: Sequence[int]) -> tuple[str, ...]:
    twice = (problem.items[item] for item, same in pairwise(sorted(bundle)) if item == same)
    return tuple(dict.fromkeys(item.name for item in twice if item.distinct))


def every_prefix(
    problem: Problem, person: int, bundle: Sequence[int], guarantee: Guarantee
) -> list[Prefix]:
    """All of a person's prefixes, shortest first."""
    depths, sizes = depths_and_sizes(problem, person)
    held = sorted(depths[list(bundle)].tolist())
    share, total = problem.shares[person], len(problem.copies)
    if problem.each:
        [least] = capacity.least_due(problem, [person], guarantee).tolist()
        bands = [(fewest, least[-1]) for fewest in least]
    else:
        bands = [fair_band(problem.kind, guarantee, share, n, total) for n in sizes.tolist()]
    return [
        Prefix(tiers, size, bisect_right(held, tiers), *bands[tiers])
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
    """Each item's tier counted from the heaviest end, and the size of each prefix from 0 tiers.

    Under `each`, few of the worst means enough of the best, so chores are counted as goods are.
    """
    ranks, as_goods = problem.ranks[person], problem.kind is Kind.GOODS or problem.each
    depths = ranks if as_goods else ranks.max(initial=0) + 1 - ranks
    return depths, np.cumsum(np.bincount(depths[problem.copies], minlength=1))


def broken_quotas(problem: Problem, bundles: Sequence[Sequence[int]]) -> Iterator[BrokenQuota]:
    if not problem.quotas:
        return
    tallies = [
        Counter(c for item in bundle for c in (None, *problem.items[item].categories))
        for bundle in bundles
    ]
    groups: defaultdict[str, Counter[str | None]] = defaultdict(Counter)
    for person, tally in zip(problem.people, tallies, strict=True):
        for group in person.groups:
            groups[group].update(tally)
    for position, quota in enumerate(problem.quotas):
        if quota.group is None:
            each = zip(problem.people, tallies, strict=True)
            holders = {person.name: own[quota.category] for person, own in each if person.share}
        else:
            holders = (
                {quota.group: groups[quota.group][quota.category]} if quota.group in groups else {}
            )
        for holder, held in holders.items():
            if not (quota.min or 0) <= held <= (math.inf if quota.max is None else quota.max):
                yield BrokenQuota(position, phrases.rule(quota), holder, held)
