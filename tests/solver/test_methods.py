import itertools
import random
from collections import Counter
from decimal import Decimal
from fractions import Fraction

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import OptimizeResult, milp

import evenhand
from benchmarks.problems import generate
from evenhand.solver.algorithms import flow_search, lazy_bounds
from evenhand.solver.algorithms.chains import fair_chains
from evenhand.solver.algorithms.instance import Instance
from evenhand.solver.algorithms.matching import allocation_graph
from evenhand.solver.problem import Guarantee, Kind
from evenhand.solver.replay import replays
from tests import reference

guarantees = st.sampled_from(["balanced", "prop1"])
with_or_without_quotas = reference.problems(objective=True) | reference.problems(
    objective=True, quotas=True
)


def best_or_refusal(problem, guarantee, run, score):
    """Hold a method against brute force: the best score, or a refusal where nothing is fair."""
    fair = reference.fair_allocations(problem, guarantee)
    if not fair:
        with pytest.raises(evenhand.NoFairAllocation) as refusal:
            run()
        assert refusal.value.items or refusal.value.people or refusal.value.quotas
        return
    result = run()
    assert result.owners in fair
    assert score(result.owners) == max(map(score, fair))


@given(with_or_without_quotas, guarantees)
def test_preferred_has_the_least_total_rank(problem, guarantee):
    best_or_refusal(
        problem,
        guarantee,
        lambda: evenhand.solve(problem, guarantee=guarantee),
        lambda owners: -sum(reference.ranks_held(problem, owners)),
    )


@given(with_or_without_quotas, guarantees)
def test_rank_maximal_has_the_best_signature(problem, guarantee):
    best_or_refusal(
        problem,
        guarantee,
        lambda: evenhand.solve(problem, "rank-maximal", guarantee),
        lambda owners: reference.signature(problem, owners),
    )


@given(with_or_without_quotas, guarantees)
def test_optimise_finds_the_exact_optimum(problem, guarantee):
    values, sign = problem.objective.values, 1 if problem.objective.sense == "max" else -1

    def score(owners):
        return sign * sum(values[p][i] for p, held in problem.bundles(owners).items() for i in held)

    best_or_refusal(problem, guarantee, lambda: evenhand.optimise(problem, guarantee), score)


@given(reference.problems())
def test_matching_finds_a_prop1_allocation_whenever_there_is_one(problem):
    best_or_refusal(problem, "prop1", lambda: evenhand.solve(problem, "matching"), lambda _: 0)


@given(reference.problems(most_copies=5))
def test_the_papers_graph_and_the_chains_admit_the_same_allocations(problem):
    instance = Instance.of(problem)
    graph = allocation_graph(instance)
    slots = [node for node in graph if node >= instance.total]
    items = [instance.items[graph.nodes[copy]["item"]] for copy in range(instance.total)]
    by_graph, by_chains = set(), set()
    for people in itertools.product(range(len(instance.people)), repeat=instance.total):
        owners = tuple(instance.people[p] for _, p in sorted(zip(items, people, strict=True)))
        if not reference.permitted(problem, owners):
            continue
        own = nx.Graph(
            (s, c) for s in slots for c in graph[s] if people[c] == graph.nodes[s]["person"]
        )
        needed = instance.total if problem.kind == "chores" else len(slots)
        if len(nx.max_weight_matching(own, maxcardinality=True)) == needed:
            by_graph.add(owners)
        if _chains_admit(problem, owners):
            by_chains.add(owners)
    assert by_graph == by_chains


def _chains_admit(problem, owners):
    """Whether the flow that this allocation makes keeps every link's bounds."""
    instance = Instance.of(problem)
    chains = fair_chains(instance, Guarantee.PROP1)
    flow = Counter()
    for owner, item in zip(owners, problem.copies, strict=True):
        link = chains.entry[instance.people.index(owner), instance.items.index(item)]
        while link != chains.sink:
            flow[link] += 1
            link = chains.successors[link]
    return all(chains.lower[n] <= flow[n] <= chains.upper[n] for n in range(chains.sink))


@given(reference.problems(cannot=False), st.sampled_from(["preferred", "rank-maximal", "picking"]))
def test_the_picking_sequence_replays_a_balanced_allocation(problem, method):
    result = evenhand.solve(problem, method)
    assert result.owners in reference.fair_allocations(problem, "balanced")
    assert _can_be_picked(problem, result.owners, result.picking_sequence)


@given(reference.problems(most_copies=5), st.randoms(use_true_random=False))
def test_the_replay_check_agrees_with_trying_every_pick(problem, rng):
    owners = tuple(rng.randrange(len(problem.people)) for _ in problem.copies)
    sequence = [problem.people[owner].name for owner in rng.sample(owners, len(owners))]
    assert replays(problem, owners, sequence) == _can_be_picked(problem, owners, sequence)


def _can_be_picked(problem, owners, sequence, left=None):
    left = set(range(len(owners))) if left is None else left
    if not sequence:
        return not left
    person = problem.person_positions[sequence[0]]
    rank = {copy: problem.ranks[person, problem.copies[copy]] for copy in left}
    best = [c for c in left if owners[c] == person and rank[c] == min(rank.values())]
    return any(_can_be_picked(problem, owners, sequence[1:], left - {copy}) for copy in best)


@given(with_or_without_quotas, guarantees)
def test_best_effort_makes_the_worst_miss_least(problem, guarantee):
    permitted = [o for o in reference.allocations(problem) if reference.permitted(problem, o)]
    if not permitted:
        with pytest.raises(evenhand.NoFairAllocation):
            evenhand.solve(problem, guarantee=guarantee, best_effort=True)
        return
    result = evenhand.solve(problem, guarantee=guarantee, best_effort=True)
    least = min(reference.worst_miss(problem, owners, guarantee) for owners in permitted)
    assert result.owners in permitted
    assert reference.worst_miss(problem, result.owners, guarantee) == least
    assert result.certificate.fair == (least == 0)


@given(
    reference.documents(cannot=False, objective=True),
    st.sampled_from(
        [
            "preferred",
            "rank-maximal",
            "picking",
            "matching",
            "optimise",
            "eating",
            "uniform",
            "proportional",
        ]
    ),
    st.randoms(use_true_random=False),
)
def test_the_order_of_the_file_changes_nothing(document, method, rng):
    def outcome(document):
        problem = evenhand.load(document)
        if method in ("eating", "uniform", "proportional"):
            table = evenhand.lottery(problem, method).lottery
            rows = [problem.bundles(table.owners(n)) for n in range(len(table.table))]
            extra = table.outcome_tickets
        else:
            found = (
                evenhand.optimise(problem)
                if method == "optimise"
                else evenhand.solve(problem, method)
            )
            rows, extra = [found.allocation], found.picking_sequence
        return [{name: sorted(held) for name, held in row.items()} for row in rows], extra

    shuffled = {k: rng.sample(document[k], len(document[k])) for k in ("items", "people")}
    assert outcome(document) == outcome(document | shuffled)


def test_neither_the_first_row_nor_the_first_name_wins_ties():
    document = {"kind": "goods", "items": ["Ring"], "people": ["A", "B"]}
    seeds = (evenhand.load(document | {"seed": str(seed)}) for seed in range(200))
    assert 75 < sum(evenhand.solve(problem).owners[0] for problem in seeds) < 125


@pytest.mark.parametrize("kind", Kind)
@pytest.mark.parametrize(("people", "items"), [(60, 240), (3, 400)])
@pytest.mark.parametrize("barred", [0, 0.3])
def test_the_shortcuts_for_large_problems_keep_the_optimum(
    monkeypatch, kind, people, items, barred
):
    document, rng = evenhand.to_document(generate(people, items, "random", kind)), random.Random(1)
    for person in document["people"][1:]:
        person["cannot"] = [
            item for item in person["ranking"][items // 2 :] if rng.random() < barred
        ]
    problem = evenhand.load(document)

    def optima():
        return (
            evenhand.optimise(problem).objective_value,
            evenhand.solve(problem).total_rank,
            reference.signature(problem, evenhand.solve(problem, "rank-maximal").owners),
        )

    monkeypatch.setattr(flow_search, "FEW_PAIRS", 0)
    monkeypatch.setattr(flow_search, "PEOPLE_PER_ITEM", 4 if people > 4 else 2)
    with_shortcuts = optima()
    monkeypatch.setattr(flow_search, "FEW_PAIRS", 10**9)
    monkeypatch.setattr(lazy_bounds, "SHORT_CHAIN", 10**9)
    assert with_shortcuts == optima()


def test_rank_maximal_tells_apart_the_last_of_many_ranks():
    # The first 198 items go where they go; only the 199th and 200th ranks are left to decide.
    shared = [f"i{n}" for n in range(198)]
    people = [
        {"name": "A", "ranking": [*shared, "x", "y"]},
        {"name": "B", "ranking": [*shared, "y", "x"]},
    ]
    problem = evenhand.load({"kind": "goods", "items": [*shared, "x", "y"], "people": people})
    allocation = evenhand.solve(problem, "rank-maximal").allocation
    assert (allocation["A"][-1], allocation["B"][-1]) == ("x", "y")


def two_by_two(values):
    objective = {
        "values": {
            "A": dict(zip("xy", values[:2], strict=True)),
            "B": dict(zip("xy", values[2:], strict=True)),
        }
    }
    return evenhand.load(
        {"kind": "chores", "items": ["x", "y"], "people": ["A", "B"], "objective": objective}
    )


def test_decimals_are_optimised_exactly():
    result = evenhand.optimise(two_by_two([0.1, 0.15, "0.150000000001", 0.2]))
    assert (result.objective_value, result.notes) == (Decimal("0.3"), ())


@pytest.mark.parametrize(
    "values", [[0.12345678901234567, 9876.5, 5432.1, 1e-9], [1, 1e40, 3e39, 7]]
)
def test_values_with_too_many_digits_are_rounded_and_the_result_says_so(values):
    result = evenhand.optimise(two_by_two(values))
    assert result.allocation == {"A": ["x"], "B": ["y"]}
    assert Fraction(result.objective_value) == Fraction(str(values[0])) + Fraction(str(values[3]))
    assert "rounded" in result.notes[0]


def shifts(days, people, quotas):
    items = [{"name": f"{d} {s}", "categories": [f"day {d}"]} for d in range(days) for s in "ab"]
    everyone = [{"name": f"p{n}", "groups": ["Juniors"] if n else []} for n in range(people)]
    return evenhand.load({"kind": "chores", "items": items, "people": everyone, "quotas": quotas})


def test_clashing_quotas_are_named_and_innocent_ones_are_not():
    quotas = [{"category": "day 1", "max": 1}, {"category": "day 0", "max": 1}]
    quotas += [{"group": "Juniors", "category": "day 0", "max": 0}]
    with pytest.raises(evenhand.NoFairAllocation) as refusal:
        evenhand.solve(shifts(2, 2, quotas))
    assert refusal.value.quotas == (
        "each person takes at most 1 of day 0",
        "the group Juniors takes at most 0 of day 0",
    )


def test_a_search_that_runs_out_of_time_claims_nothing():
    quotas = [{"category": f"day {day}", "max": 1} for day in range(40)]
    with pytest.raises(evenhand.OutOfTime, match="unknown"):
        evenhand.solve(shifts(40, 9, quotas), time_limit=1e-9)


def test_a_search_that_is_cut_short_is_fair_and_says_how_far_it_may_be_from_the_best(monkeypatch):
    def cut_short(*arguments, **options):
        return OptimizeResult(milp(*arguments, **options) | {"status": 1, "mip_gap": 0.25})

    monkeypatch.setattr("evenhand.solver.algorithms.highs.milp", cut_short)
    result = evenhand.solve(shifts(2, 2, [{"category": "day 0", "max": 1}])).to_dict()
    assert result["certificate"]["fair"]
    assert result["optimality"] == {"status": "feasible", "gap": 0.25}
    assert "not a proven best" in result["notes"][0]


def test_someone_who_can_take_too_little_is_named():
    people = ["A", "B", "C", {"name": "D", "cannot": ["Mow"]}]
    problem = evenhand.load(
        {"kind": "chores", "items": [{"name": "Mow", "count": 5}], "people": people}
    )
    with pytest.raises(evenhand.NoFairAllocation, match="The share of D comes to at least 1"):
        evenhand.solve(problem)


@pytest.mark.parametrize(
    ("extra", "call", "advice"),
    [
        (
            {"people": [{"name": "A", "cannot": ["x"]}, "B"]},
            lambda p: evenhand.solve(p, "picking"),
            "preferred",
        ),
        (
            {"people": [{"name": "A", "cannot": ["x"]}, "B"]},
            lambda p: evenhand.lottery(p, "eating"),
            "proportional",
        ),
        (
            {"quotas": [{"max": 1}]},
            evenhand.lottery,
            r"\(solve with preferred\) or the cheapest allocation \(optimise\)",
        ),
        ({}, lambda p: evenhand.solve(p, "matching", "balanced"), "prop1 only"),
        ({}, evenhand.optimise, "Add an objective"),
        ({}, lambda p: evenhand.solve(p, "best"), "rank-maximal"),
    ],
)
def test_a_method_that_cannot_serve_says_what_to_use(extra, call, advice):
    problem = evenhand.load({"kind": "goods", "items": ["x", "y"], "people": ["A", "B"]} | extra)
    with pytest.raises(evenhand.BadInput, match=advice):
        call(problem)
