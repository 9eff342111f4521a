"""The examples in the paper's appendix: why the certificate promises no more than it does."""

import itertools

import pytest

import evenhand
from tests import reference


def alike(kind, people, items):
    names = [f"b{n}" for n in range(items)]
    everyone = [{"name": f"a{n}", "ranking": names} for n in range(people)]
    return evenhand.load({"kind": kind, "items": names, "people": everyone})


def test_no_allocation_of_goods_is_proportional_up_to_any_item():
    problem = alike("goods", 3, 3)

    def up_to_any(person, owners, values):
        own = sum(v for v, owner in zip(values, owners, strict=True) if owner == person)
        others = [v for v, owner in zip(values, owners, strict=True) if owner != person]
        return all(3 * (own + value) >= sum(values) for value in others)

    for owners in reference.allocations(problem):
        assert not all(
            up_to_any(person, owners, values)
            for person in range(3)
            for values in reference.valuations(problem, person, (0, 1, 100))
        )
    assert evenhand.solve(problem).certificate.fair


@pytest.mark.parametrize("kind", ["goods", "chores"])
def test_no_fair_allocation_is_pareto_optimal_under_every_valuation(kind):
    problem, sign = alike(kind, 2, 3), 1 if kind == "goods" else -1

    def welfare(owners, values):
        return [
            sign * sum(v for v, o in zip(values[p], owners, strict=True) if o == p) for p in (0, 1)
        ]

    def dominated(owners, values):
        now = welfare(owners, values)
        others = (welfare(other, values) for other in reference.allocations(problem))
        return any(w != now and w[0] >= now[0] and w[1] >= now[1] for w in others)

    fair = reference.fair_allocations(problem, "prop1")
    profiles = list(itertools.product(reference.valuations(problem, 0, (1, 10)), repeat=2))
    assert fair
    assert all(any(dominated(owners, values) for values in profiles) for owners in fair)
