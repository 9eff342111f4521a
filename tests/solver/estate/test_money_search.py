"""`even` and `max_payment`, against brute force and on estates too large for it."""

import random
from decimal import Decimal

import pytest
from hypothesis import assume, given
from hypothesis import strategies as st

import evenhand
from benchmarks.estates import estate
from evenhand.solver.errors import BadInput, NoFairAllocation
from evenhand.solver.problem import Guarantee
from tests import reference
from tests.wills import affordable, every_fair_result, will, wills

guarantees = st.sampled_from([one for one in Guarantee if one is not Guarantee.NONE])


def owed(result):
    return sum(max(account.pays, 0) for account in result.settlement.people)


def candidates(problem, guarantee, solve):
    """The fair results that keep every limit. Where there is none, `solve` has to say so."""
    found = list(filter(affordable, every_fair_result(problem, guarantee)))
    if not found:
        with pytest.raises(NoFairAllocation):
            solve()
    return found


@given(st.booleans().flatmap(lambda quotas: wills(limits=True, quotas=quotas)), guarantees)
def test_even_pays_least_and_then_ranks_best(document, guarantee):
    problem = evenhand.load(document)
    if fair := candidates(problem, guarantee, lambda: evenhand.solve(problem, "even", guarantee)):
        result = evenhand.solve(problem, "even", guarantee)
        assert affordable(result)
        assert (owed(result), result.total_rank) == min((owed(r), r.total_rank) for r in fair)


@given(wills(limits=True, objective=True), guarantees)
def test_preferred_and_optimise_are_best_within_the_limits(document, guarantee):
    problem = evenhand.load(document)
    if fair := candidates(problem, guarantee, lambda: evenhand.optimise(problem, guarantee)):
        preferred = evenhand.solve(problem, "preferred", guarantee)
        cheapest = evenhand.optimise(problem, guarantee)
        assert affordable(preferred)
        assert affordable(cheapest)
        assert preferred.total_rank == min(r.total_rank for r in fair)
        best = min if problem.objective.sense == "min" else max
        assert cheapest.objective_value == best(r.objective_value for r in fair)


@given(wills(limits=True), st.sampled_from(["preferred", "even"]))
def test_a_best_effort_keeps_the_limits_and_misses_least(document, method):
    problem = evenhand.load(document)
    shared = evenhand.Result(problem, method, Guarantee.BALANCED, ()).shared
    assume(shared.items)
    misses = [
        reference.worst_miss(shared, owners, "balanced")
        for owners in reference.allocations(shared)
        if reference.permitted(shared, owners)
        and affordable(evenhand.Result(problem, method, Guarantee.BALANCED, owners))
    ]
    if not misses:
        with pytest.raises(NoFairAllocation):
            evenhand.solve(problem, method, best_effort=True)
        return
    result = evenhand.solve(problem, method, best_effort=True)
    assert affordable(result)
    assert reference.worst_miss(shared, result.owners, "balanced") == min(misses)


def test_even_spares_an_heir_the_debt_that_the_best_fit_gives():
    problem = evenhand.load(will())
    assert evenhand.solve(problem).settlement.paid == Decimal("1427.25")
    assert evenhand.solve(problem, "even").settlement.paid < Decimal("1427.25")


def heirlooms(*values, limits):
    items = [{"name": name, "value": value} for name, value in values]
    people = [{"name": name, "max_payment": most} for name, most in limits.items()]
    return evenhand.load({"kind": "goods", "currency": "EUR", "items": items, "people": people})


def test_a_limit_that_cannot_be_kept_names_the_item_and_what_its_sale_would_do():
    values = ("Lamp", 100), ("Piano", 9000), ("Rug", 200)
    with pytest.raises(NoFairAllocation) as raised:
        evenhand.solve(heirlooms(*values, limits={"Ann": 500, "Bo": 0}))
    assert (raised.value.items, raised.value.people) == (("Piano",), ("Ann", "Bo"))
    assert "Ann (€500.00) and Bo (€0.00)" in str(raised.value)
    assert "Selling it would add €9,000.00 to the cash" in str(raised.value)


def test_several_items_are_named_where_no_one_sale_is_enough():
    values = ("Car", 9000), ("Piano", 9000), ("Rug", 10)
    with pytest.raises(NoFairAllocation) as raised:
        evenhand.solve(heirlooms(*values, limits=dict.fromkeys("ABCD", 0)), "even")
    assert sorted(raised.value.items) == ["Car", "Piano"]


@pytest.mark.parametrize("method", ["rank-maximal", "picking", "matching", "eating", "uniform"])
def test_other_methods_refuse_a_limit(method):
    run = evenhand.lottery if method in ("eating", "uniform") else evenhand.solve
    with pytest.raises(BadInput, match=r"what Tom will pay.*Use preferred, even or optimise"):
        run(evenhand.load(will({"Tom": 50})), method)


def test_an_allocation_made_elsewhere_is_not_fair_if_it_breaks_a_limit():
    allocation = evenhand.solve(evenhand.load(will())).allocation
    certificate = evenhand.check(evenhand.load(will({"Tom": 1427.24})), allocation).certificate
    assert (certificate.fair, certificate.overcharged) == (False, ("Tom",))
    assert evenhand.check(evenhand.load(will({"Tom": 1427.25})), allocation).certificate.fair


def test_values_too_long_to_weigh_are_refused_by_name():
    with pytest.raises(BadInput, match=r"too many digits.*Vase"):
        evenhand.solve(heirlooms(("Vase", 10**20), ("Mug", 1), limits={"A": 0, "B": 0}))


def test_the_long_decimals_of_a_spreadsheets_formulas_are_weighed():
    values = ("Vase", 1000 / 3), ("Mug", 0.1 + 0.2), ("Rug", 700), ("Lamp", 350 * 1.1)
    problem = heirlooms(*values, limits={"A": 9, "B": 9000})
    fair = filter(affordable, every_fair_result(problem))
    assert owed(evenhand.solve(problem, "even")) == min(map(owed, fair))


def test_a_large_estate_is_evened_out_to_the_penny_in_any_order():
    document = estate(4, 160, seed=1, ranked=12)
    result = evenhand.solve(evenhand.load(document), "even")
    assert result.settlement.paid == 0
    for listed in ("items", "people"):
        random.Random(0).shuffle(document[listed])
    again = evenhand.solve(evenhand.load(document), "even").allocation
    assert {k: set(v) for k, v in again.items()} == {
        k: set(v) for k, v in result.allocation.items()
    }


def test_round_values_prove_that_a_due_cannot_be_met_exactly():
    document = estate(3, 90, seed=2, ranked=8)
    for item in document["items"]:
        item["value"] = 50 * round(item["value"] / 50)
    document["items"][0]["value"] += 50
    result = evenhand.solve(evenhand.load(document | {"cash": 1}), "even")
    assert 0 < result.settlement.paid < 100
    assert result.optimality.status == "optimal"


def test_a_search_that_is_cut_short_gives_its_gap_as_a_part_of_the_estate():
    result = evenhand.solve(evenhand.load(estate(5, 300, seed=1)), "even", time_limit=1e-6)
    assert result.certificate.fair
    assert result.optimality.status == "feasible"
    assert result.optimality.gap == pytest.approx(
        float(result.settlement.paid / result.settlement.total)
    )
    assert "might need up to £" in result.notes[0]
