"""Small random problems with `each` and `distinct`, and their answers by brute force."""

import itertools
import math
from collections import Counter
from fractions import Fraction

from hypothesis import strategies as st

import evenhand
from evenhand.solver.problem import NOBODY
from tests import reference

_CATEGORIES = [["c0", "c2"], ["c1", "c3"], ["c0", "c3"], ["c1"], ["c0", "c2"]]
"""c2 lies inside c0, and c3 crosses both c0 and c1."""


@st.composite
def documents(draw, *, each=True, quotas=False, crossing=True, **options):
    document = draw(reference.documents(most_copies=7 if each else 6, **options))
    for item, categories in zip(document["items"], _CATEGORIES, strict=False):
        item |= {"distinct": draw(st.booleans()), "categories": categories}
    if each:
        for position, person in enumerate(document["people"]):
            person["share"] = int(not position or draw(st.integers(0, 9)) < 9)
            person["groups"].append("all")
        people = sum(person["share"] for person in document["people"])
        document["each"] = each = draw(st.sampled_from([1, 1, 2])) if each is True else each
        while _room(document, people) < people * each:
            short = min(document["items"], key=lambda item: item["count"])
            short["count"] += 1
            short["distinct"] &= short["count"] <= people
    if quotas:
        used = sorted({name for item in document["items"] for name in item["categories"]})
        names = st.sampled_from([name for name in used if crossing or name != "c3"])
        groups = st.sampled_from(["all", "all", "g0", None] if crossing else ["all"])
        limit = st.sampled_from([{"max": 1}, {"max": 2}, {"min": 1}, {"min": 2, "max": 3}])
        document["quotas"] = [
            {"category": draw(names), "group": draw(groups) if each else None} | draw(limit)
            for _ in range(draw(st.integers(1, 3)))
        ]
    return document


def _room(document, people):
    limited = document["each"] > 1
    return sum(
        min(item["count"], people) if item["distinct"] and limited else item["count"]
        for item in document["items"]
    )


def problems(**options):
    return documents(**options).map(evenhand.load)


def allocations(problem):
    """Every one in which each person with a share has `each`, within the capacities."""
    if not problem.each:
        yield from reference.allocations(problem)
        return
    items = range(len(problem.items))
    bundles = [
        list(itertools.combinations_with_replacement(items, problem.each if person.share else 0))
        for person in problem.people
    ]
    for chosen in itertools.product(*bundles):
        holders = [[p for p, own in enumerate(chosen) for i in own if i == item] for item in items]
        spare = [item.count - len(own) for item, own in zip(problem.items, holders, strict=True)]
        if min(spare) >= 0:
            yield tuple(
                p for own, n in zip(holders, spare, strict=True) for p in own + [NOBODY] * n
            )


def pairs(problem, owners):
    return [(p, int(i)) for p, i in zip(owners, problem.copies, strict=True) if p != NOBODY]


def keeps(problem, quota, held):
    members = [n for n, person in enumerate(problem.people) if quota.group in person.groups]
    teams = [members] if quota.group else [[n] for n, share in enumerate(problem.shares) if share]
    counted = [p for p, i in held if quota.category in (None, *problem.items[i].categories)]
    most = math.inf if quota.max is None else quota.max
    return all((quota.min or 0) <= sum(p in team for p in counted) <= most for team in teams)


def repeats(problem, held):
    return any(n > 1 and problem.items[i].distinct for (_, i), n in Counter(held).items())


def permitted(problem, owners):
    held = pairs(problem, owners)
    return (
        all(problem.shares[p] and not problem.barred[p, i] for p, i in held)
        and not repeats(problem, held)
        and all(keeps(problem, quota, held) for quota in problem.quotas)
    )


def dues(problem, quotas):
    """For each person and rank: a share of the most places that good that can be filled."""
    possible = (pairs(problem, owners) for owners in allocations(problem))
    fillings = {
        tuple(sorted(item for _, item in held))
        for held in possible
        if not repeats(problem, held) and all(keeps(problem, quota, held) for quota in quotas)
    }
    return {
        (person, rank): share
        * max((sum(int(ranks[i] <= rank) for i in own) for own in fillings), default=0)
        for person, (share, ranks) in enumerate(zip(problem.shares, problem.ranks, strict=True))
        for rank in set(ranks.tolist())
    }


def fair_allocations(problem, guarantee, pooled=()):
    found = [owners for owners in allocations(problem) if permitted(problem, owners)]
    if not problem.each:
        return [own for own in found if not reference.worst_miss(problem, own, guarantee)]
    least = math.floor if guarantee == "balanced" else lambda due: math.ceil(due) - 1
    due = dues(problem, pooled)
    return [
        owners
        for owners in found
        if all(held_within(problem, owners, *key) >= least(Fraction(n)) for key, n in due.items())
    ]


def held_within(problem, owners, person, rank):
    return sum(p == person and int(problem.ranks[p, i]) <= rank for p, i in pairs(problem, owners))


def ranks_held(problem, owners):
    return [int(problem.ranks[pair]) for pair in sorted(pairs(problem, owners))]
