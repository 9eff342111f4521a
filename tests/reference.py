"""Small random problems, and the slow, obvious answers that the product is held against."""

import itertools
import math
from fractions import Fraction

from hypothesis import strategies as st

import evenhand

SHARES = [1, 1, 1, 2, 3, 5, 0, "1/3", "35%", f"{2**70 + 1}/{2**70}"]


@st.composite
def documents(draw, *, cannot=True, objective=False, quotas=False, most_copies=6):
    counts = draw(st.lists(st.sampled_from([1, 1, 1, 2, 3]), min_size=1, max_size=5))
    while sum(counts) > most_copies:
        counts.pop()
    names = [f"i{n}" for n in range(len(counts))]
    items = [
        {"name": name, "count": count, "categories": [f"c{n % 2}"]}
        for n, (name, count) in enumerate(zip(names, counts, strict=True))
    ]
    people = []
    for n in range(draw(st.integers(1, 3))):
        places = {name: draw(st.integers(0, len(names) + 1)) for name in [*names, "*"]}
        tiers = [[k for k, p in places.items() if p == place] for place in range(len(names) + 1)]
        people.append(
            {
                "name": f"p{n}",
                "share": draw(st.sampled_from(SHARES if n else [1, 2, 3])),
                "ranking": tiers,
                "cannot": [name for name in names if cannot and draw(st.integers(0, 5)) == 5],
                "groups": [f"g{n % 2}"],
            }
        )
    document = {
        "kind": draw(st.sampled_from(["chores", "goods"])),
        "items": items,
        "people": people,
    }
    if objective:
        numbers = st.decimals(-20, 20, places=2).map(str)
        document["objective"] = {
            "sense": draw(st.sampled_from(["min", "max"])),
            "values": {p["name"]: {name: draw(numbers) for name in names} for p in people},
        }
    if quotas:
        scope = st.sampled_from(
            [{"category": "c0"}, {"group": "g0"}, {"category": "c0", "group": "g0"}, {}]
        )
        limit = st.sampled_from([{"max": 1}, {"max": 2}, {"min": 1}, {"min": 1, "max": 3}])
        document["quotas"] = [draw(scope) | draw(limit) for _ in range(draw(st.integers(1, 2)))]
    return document


def problems(**options):
    return documents(**options).map(evenhand.load)


def allocations(problem):
    return itertools.product(range(len(problem.people)), repeat=len(problem.copies))


def permitted(problem, owners):
    """Whether an allocation keeps `cannot`, shares of 0 and quotas."""
    held = [
        (problem.people[o], problem.items[i]) for o, i in zip(owners, problem.copies, strict=True)
    ]
    if any(item.name in person.cannot or not person.share for person, item in held):
        return False
    for quota in problem.quotas:
        members = [p for p in problem.people if quota.group in p.groups]
        for team in [members] if quota.group else [[p] for p in problem.people if p.share]:
            count = sum(p in team and quota.category in (None, *i.categories) for p, i in held)
            if count < (quota.min or 0) or (quota.max is not None and count > quota.max):
                return False
    return True


def prefixes(problem, person):
    """Each prefix as a list of copies, shortest first."""
    ranks = [int(problem.ranks[person, item]) for item in problem.copies]
    sign = 1 if problem.kind == "goods" else -1
    return [
        [copy for copy, rank in enumerate(ranks) if sign * rank <= last]
        for last in sorted({sign * rank for rank in ranks})
    ]


def worst_miss(problem, owners, guarantee):
    worst = 0
    for person, share in enumerate(problem.shares):
        for prefix in prefixes(problem, person):
            held, due = sum(owners[copy] == person for copy in prefix), share * len(prefix)
            if guarantee == "prop1":
                over, under = held - math.floor(due) - 1, math.ceil(due) - 1 - held
            else:
                over, under = held - math.ceil(due), math.floor(due) - held
            whole = guarantee == "balanced" and len(prefix) == len(owners)
            worst = max(worst, over * (whole or problem.kind == "chores"))
            worst = max(worst, under * (whole or problem.kind == "goods"))
    return worst


def fair_allocations(problem, guarantee):
    return [
        owners
        for owners in allocations(problem)
        if permitted(problem, owners) and not worst_miss(problem, owners, guarantee)
    ]


def ranks_held(problem, owners):
    return [int(problem.ranks[o, i]) for o, i in zip(owners, problem.copies, strict=True)]


def signature(problem, owners):
    held = ranks_held(problem, owners)
    return [held.count(rank) for rank in range(1, int(problem.ranks.max()) + 1)]


def proportional_up_to_one(problem, person, owners, values):
    """The paper's Definition 2, for one valuation of the copies."""
    own = [value for value, owner in zip(values, owners, strict=True) if owner == person]
    others = [value for value, owner in zip(values, owners, strict=True) if owner != person]
    due = problem.shares[person] * sum(map(Fraction, values))
    if problem.kind == "chores":
        return sum(own) - max(own, default=0) <= due
    return sum(own) + max(others, default=0) >= due


def valuations(problem, person, levels=(0, 1, 2, 7)):
    """Every valuation on these levels that agrees with the ranking, ties included."""
    nested = prefixes(problem, person)
    depth = [next(n for n, p in enumerate(nested) if c in p) for c in range(len(problem.copies))]
    for by_tier in itertools.combinations_with_replacement(
        sorted(levels, reverse=True), len(nested)
    ):
        yield [by_tier[tier] for tier in depth]
