import random
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy.optimize import linear_sum_assignment

import evenhand
from evenhand.solver.algorithms import flow_search
from evenhand.solver.certificate import certify
from evenhand.solver.errors import BadInput, NoFairAllocation
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.optimality import proves_best
from evenhand.solver.places.capacity import crossing_quotas, pools
from evenhand.solver.problem import Guarantee
from tests import places
from tests.world import EXAMPLES

ANY = st.one_of(
    places.problems(objective=True),
    places.problems(objective=True, quotas=True),
    places.problems(objective=True, each=None),
)
FAIR = Guarantee.BALANCED, Guarantee.PROP1
GUARANTEES = st.sampled_from(FAIR)


def fair_allocations(problem, guarantee):
    return places.fair_allocations(problem, guarantee, [pool.quota for pool in pools(problem)])


def cost(problem, method, owners):
    ranks = places.ranks_held(problem, owners)
    if method == "rank-maximal":
        return [-ranks.count(rank) for rank in range(1, 8)]
    if method == "preferred":
        return sum(ranks)
    total = sum(int(problem.values.units[pair]) for pair in places.pairs(problem, owners))
    return -total if problem.objective.sense == "max" else total


def run(problem, method, guarantee="balanced"):
    if method == "optimise":
        return evenhand.optimise(problem, guarantee)
    return evenhand.solve(problem, method, guarantee)


def students(people, projects, capacity, listed=5, seed=0, **more):
    """Low numbers are popular."""
    rng, names = random.Random(seed), [f"P{n}" for n in range(projects)]

    def ranking():
        return sorted(names, key=lambda name: rng.expovariate(1 / (3 + int(name[1:]))))[:listed]

    return {
        "kind": "goods",
        "each": 1,
        "items": [
            {"name": name, "count": capacity, "categories": [f"Dr {n // 3}"]}
            for n, name in enumerate(names)
        ],
        "people": [
            {"name": f"S{n}", "ranking": ranking(), "groups": ["Students"]} for n in range(people)
        ],
    } | more


@settings(max_examples=150)
@given(ANY, GUARANTEES, st.sampled_from(["preferred", "optimise", "rank-maximal"]))
def test_each_method_gives_the_best_fair_allocation_and_only_that_is_proved(
    problem, guarantee, method
):
    fair = fair_allocations(problem, guarantee)
    if not fair:
        with pytest.raises(NoFairAllocation) as error:
            run(problem, method, guarantee)
        assert error.value.people or error.value.items or error.value.quotas
        return
    result, best = run(problem, method, guarantee), min(cost(problem, method, o) for o in fair)
    assert sorted(places.pairs(problem, result.owners)) in [
        sorted(places.pairs(problem, owners)) for owners in fair
    ]
    assert cost(problem, method, result.owners) == best
    assert len(result.unfilled) == len(problem.copies) - sum(map(len, result.allocation.values()))
    if method != "rank-maximal" and not crossing_quotas(problem):
        for owners in [*fair[:: len(fair) // 8 + 1], result.owners]:
            proved = proves_best(problem, method, guarantee, owners, result.potentials)
            assert proved == (cost(problem, method, owners) == best)


@settings(max_examples=50)
@given(ANY, GUARANTEES)
def test_the_certificate_passes_just_the_fair_allocations(problem, guarantee):
    fair, every = set(fair_allocations(problem, guarantee)), list(places.allocations(problem))
    for owners in every[:: len(every) // 25 + 1]:
        assert certify(problem, owners, guarantee).fair == (owners in fair)


@settings(max_examples=50)
@given(places.problems(quotas=True, crossing=False, cannot=False))
def test_limits_on_everyone_together_never_make_fairness_impossible(problem):
    possible = any(places.permitted(problem, owners) for owners in places.allocations(problem))
    assert bool(fair_allocations(problem, "balanced")) == possible


@settings(max_examples=50)
@given(ANY)
def test_a_best_effort_keeps_everything_but_the_bounds(problem):
    if not any(places.permitted(problem, owners) for owners in places.allocations(problem)):
        with pytest.raises(NoFairAllocation):
            evenhand.solve(problem, best_effort=True)
        return
    result = evenhand.solve(problem, best_effort=True)
    assert places.permitted(problem, result.owners)
    assert not problem.each or {len(own) for own in result.allocation.values()} <= {0, problem.each}


@settings(max_examples=60)
@given(st.one_of(places.problems(each=1), places.problems(each=1, quotas=True, crossing=False)))
def test_the_certificate_finds_an_improvement_just_when_there_is_one(problem):
    every = [own for own in places.allocations(problem) if places.permitted(problem, own)]
    ranks = {owners: np.array(places.ranks_held(problem, owners)) for owners in every}
    for owners in every[:: len(every) // 12 + 1]:
        fit, now = certify(problem, owners, Guarantee.BALANCED).places, ranks[owners]
        better = [o for o in every if (ranks[o] <= now).all() and (ranks[o] < now).any()]
        assert fit.improvable == bool(better)
        assert sum(fit.choices) + fit.unlisted == len(now)
        bundles, reachable = problem.bundles(owners), [problem.bundles(o) for o in better]
        for switches in [[one] for one in fit.prefer_empty] + [fit.trade] * bool(fit.trade):
            assert bundles | {one.person: [one.new] for one in switches} in reachable
        alone = [[name for name in bundles if own[name] != bundles[name]] for own in reachable]
        assert {one.person for one in fit.prefer_empty} == {n[0] for n in alone if len(n) == 1}


@settings(max_examples=80)
@given(
    st.one_of(
        places.problems(),
        places.problems(cannot=False),
        places.problems(quotas=True, crossing=False, cannot=False),
        places.problems(each=None, cannot=False),
    )
)
def test_every_outcome_of_a_lottery_is_fair_and_the_odds_give_each_their_due(problem):
    fair = [sorted(places.pairs(problem, own)) for own in fair_allocations(problem, "balanced")]
    try:
        lottery = evenhand.lottery(problem).lottery
    except NoFairAllocation:
        assert not fair or problem.barred.any() or len(set(problem.shares) - {0}) > 1
        return
    outcomes = [lottery.owners(n) for n in range(len(lottery.table))]
    assert all(sorted(places.pairs(problem, owners)) in fair for owners in outcomes)
    for key, due in places.dues(problem, problem.quotas).items() if problem.each else ():
        held = (places.held_within(problem, owners, *key) for owners in outcomes)
        won = sum(n * tickets for n, tickets in zip(held, lottery.outcome_tickets, strict=True))
        assert Fraction(won, lottery.tickets) >= due


def test_eating_leaves_a_supervisors_projects_when_the_limit_is_reached():
    result = evenhand.lottery(evenhand.load(EXAMPLES / "projects.json")).to_dict()
    odds = result["lottery"]["odds"]
    assert (result["method"], odds["Cy"]) == ("eating", {"Bats": "7/9", "Owls": "2/9"})
    assert odds["Ada"] == odds["Dee"] == {"Bees": "2/3", "Bats": "1/9", "Owls": "2/9"}


def test_eating_stops_when_everyone_has_their_place():
    rankings = {"Ada": ["Bees", "Bats"], "Bao": ["Bees", "Bats"], "Cy": ["Bats", "Owls"]}
    document = {
        "kind": "goods",
        "each": 1,
        "items": ["Bees", "Bats", {"name": "Owls", "count": 5}, "Eels"],
        "people": [
            {"name": n, "ranking": [*own, "Owls"][:3] if n != "Cy" else own}
            for n, own in rankings.items()
        ],
    }
    odds = evenhand.lottery(evenhand.load(document)).to_dict()["lottery"]["odds"]
    assert odds["Ada"] == odds["Bao"] == {"Bees": "1/2", "Bats": "1/6", "Owls": "1/3"}
    assert odds["Cy"] == {"Bats": "2/3", "Owls": "1/3"}


@pytest.mark.parametrize("listed", [3, 60])
def test_a_large_class_has_the_total_of_an_assignment_solver(listed):
    problem = evenhand.load(students(300, 60, 6, listed))
    result, expanded = evenhand.solve(problem), problem.ranks[:, problem.copies]
    assert result.total_rank == expanded[linear_sum_assignment(expanded)].sum()
    assert proves_best(problem, "preferred", result.guarantee, result.owners, result.potentials)
    assert len(result.to_dict()["unfilled"]) == 60
    assert not result.certificate.places.improvable


@pytest.mark.parametrize("method", ["preferred", "rank-maximal"])
@pytest.mark.parametrize(
    "more",
    [
        {"each": None},
        {"each": 3},
        {"quotas": [{"category": f"Dr {n}", "group": "Students", "max": 4} for n in range(20)]},
    ],
)
def test_a_shortlist_of_pairs_loses_nothing(method, more, monkeypatch):
    document = students(50, 60, 3, 8, **more)
    document["items"] = [item | {"distinct": True} for item in document["items"]]
    problem = evenhand.load(document)
    whole = evenhand.solve(problem, method)
    monkeypatch.setattr(flow_search, "FEW_PAIRS", 0)
    result = evenhand.solve(problem, method)
    assert cost(problem, method, result.owners) == cost(problem, method, whole.owners)
    assert all(len(set(own)) == len(own) for own in result.allocation.values())


def test_a_check_says_when_everyone_has_a_project_that_they_did_not_list():
    document = students(20, 8, 5, listed=2)
    for person in document["people"]:
        person["ranking"] = ["P0", "P1"]
    given_out = {f"S{n}": [f"P{2 + n % 6}"] for n in range(20)}
    certificate = evenhand.check(evenhand.load(document), given_out).certificate
    assert certificate.to_dict()["places"]["unlisted"] == 20
    assert "is fair" not in verdict(certificate)
    assert "20 people would rather have a place that is empty" in verdict(certificate)
    assert explain(certificate.people[0], "goods") == "S0 has 1 place that they did not list."


@pytest.mark.parametrize("guarantee", FAIR)
def test_two_places_or_none_are_not_fair(guarantee):
    problem = evenhand.load(students(3, 4, 1, listed=4))
    given_out = {"S0": ["P0", "P1"], "S1": [], "S2": [problem.people[2].ranking[0]]}
    given_out["S0"] = [name for name in ("P0", "P1", "P2") if [name] != given_out["S2"]][:2]
    people = evenhand.check(problem, given_out, guarantee).certificate.people
    assert [person.fair for person in people] == [False, False, True]


@pytest.mark.parametrize(
    ("changes", "method", "said"),
    [
        ({"each": 3}, "preferred", "Too few places: 6 missing"),
        ({"people": ["Ada", {"name": "Bao", "share": 2}]}, "preferred", "shares must be equal"),
        ({"items": [{"name": "P0", "to": "Ada"}], "people": ["Ada"]}, "preferred", "set aside"),
        ({}, "picking", "cannot leave places unfilled"),
        ({}, "matching", "cannot leave places unfilled"),
        ({}, "uniform", "cannot leave places unfilled"),
        ({"each": None}, "eating", "two copies of P0"),
        ({"each": None}, "picking", "two copies of P0"),
        ({"quotas": [{"category": "Dr 0", "max": 1}]}, "proportional", "cannot keep the quota"),
    ],
)
def test_what_cannot_be_kept_is_refused(changes, method, said):
    document = students(6, 4, 3, listed=2)
    document["items"][0]["distinct"] = True
    call = evenhand.solve if method in ("preferred", "picking", "matching") else evenhand.lottery
    with pytest.raises(BadInput, match=said):
        call(evenhand.load(document | changes), method)


def test_a_supervisors_limit_that_leaves_too_few_places_says_how_many():
    quotas = [{"category": "Dr 0", "group": "Students", "max": 1}]
    with pytest.raises(NoFairAllocation, match=r"2 missing.*at most 1 of Dr 0"):
        evenhand.solve(evenhand.load(students(6, 4, 3, quotas=quotas)))


def test_a_limit_on_each_person_that_was_meant_for_all_is_pointed_out():
    result = evenhand.solve(
        evenhand.load(students(6, 4, 3, quotas=[{"category": "Dr 0", "max": 4}]))
    )
    assert "put everyone in a group" in result.notes[0]


def test_an_item_that_needs_more_people_than_there_are_is_named():
    paper = {"name": "Paper", "count": 3, "distinct": True}
    problem = evenhand.load({"kind": "chores", "items": [paper], "people": ["Ada", "Bao"]})
    with pytest.raises(NoFairAllocation, match="Paper needs 3 different people, and only 2"):
        evenhand.solve(problem)
