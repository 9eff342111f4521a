import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import evenhand
from benchmarks.problems import generate
from evenhand.solver.algorithms import flow_search, lazy_bounds
from evenhand.solver.optimality import Step, costs, proves_best
from evenhand.solver.problem import Guarantee, Kind
from tests import reference

methods = st.sampled_from([evenhand.solve, evenhand.optimise])
FAIR = Guarantee.BALANCED, Guarantee.PROP1
guarantees = st.sampled_from(FAIR)


def proved(result, owners=None, potentials=None):
    potentials = result.potentials if potentials is None else potentials
    claim = result.problem, result.method, result.guarantee, owners or result.owners
    return proves_best(*claim, potentials)


def cost(result, owners):
    return costs(result.problem, result.method)[list(owners), result.problem.copies].sum()


@given(reference.problems(objective=True), methods, guarantees, st.data())
def test_potentials_prove_every_best_allocation_and_none_prove_another(
    problem, method, guarantee, data
):
    assume(fair := reference.fair_allocations(problem, guarantee))
    result = method(problem, guarantee=guarantee)
    best = min(cost(result, owners) for owners in fair)
    steps = st.dictionaries(st.integers(1, len(problem.copies)), st.integers(-3, 3), max_size=2)
    invented = {p.name: sorted(map(Step._make, data.draw(steps).items())) for p in problem.people}
    for owners in fair[:: len(fair) // 20 + 1]:
        assert proved(result, owners) == (cost(result, owners) == best)
        assert cost(result, owners) == best or not proved(result, owners, invented)


@pytest.mark.parametrize("kind", list(Kind))
@pytest.mark.parametrize("values", ["rank", "random"])
def test_the_shortcuts_for_large_problems_keep_the_proof(monkeypatch, kind, values):
    monkeypatch.setattr(flow_search, "FEW_PAIRS", 0)
    monkeypatch.setattr(lazy_bounds, "FEW_LINKS", 0)
    problem = generate(25, 300, values, kind)
    for guarantee in FAIR:
        assert proved(evenhand.optimise(problem, guarantee=guarantee))


@pytest.mark.parametrize(
    "potentials",
    [
        {"Nobody": []},
        {"A": [Step(1, 0)]},
        {"A": [Step(0, 0)]},
        {"A": [Step(4, 0)]},
        {"A": [Step(3, 0), Step(2, 0)]},
        {"A": [Step(2, 10**30)]},
    ],
)
def test_steps_must_end_at_a_persons_prefixes_in_order(potentials):
    people = [{"name": "A", "ranking": [["x", "y"], "z"]}, {"name": "B", "ranking": ["z"]}]
    problem = evenhand.load({"kind": "goods", "items": ["x", "y", "z"], "people": people})
    result = evenhand.solve(problem)
    assert proved(result, potentials={"A": [Step(2, 0), Step(3, 0)]})
    assert not proved(result, potentials=potentials)


def test_an_integer_program_and_a_best_effort_have_no_potentials():
    document = {"kind": "goods", "items": ["x", "y"], "people": ["A", "B"]}
    assert evenhand.solve(evenhand.load(document | {"quotas": [{"max": 1}]})).potentials is None
    document["people"][1] = {"name": "B", "cannot": ["x", "y"]}
    assert evenhand.solve(evenhand.load(document), best_effort=True).potentials is None
