import json
from fractions import Fraction

import pytest

import evenhand
from evenhand.solver.algorithms.eating import eat
from evenhand.solver.algorithms.instance import Instance
from tests import reference
from tests.data import AAMAS, CASES, preflib

_CASES = {case["name"]: case for case in json.loads((CASES / "problems.json").read_text())}


@pytest.mark.parametrize("name", _CASES)
def test_small_case(name):
    problem, expect = evenhand.load(_CASES[name]["problem"]), dict(_CASES[name]["expect"])
    for guarantee, total in expect.pop("least_total_rank", {}).items():
        if total is None:
            with pytest.raises(evenhand.NoFairAllocation):
                evenhand.solve(problem, guarantee=guarantee)
        else:
            assert evenhand.solve(problem, guarantee=guarantee).total_rank == total
    for guarantee, value in expect.pop("objective_value", {}).items():
        assert evenhand.optimise(problem, guarantee).to_dict()["objective_value"] == value
    if sizes := expect.pop("bundle_sizes", None):
        assert list(map(len, evenhand.solve(problem).allocation.values())) == sizes
    if allocation := expect.pop("allocation", None):
        assert evenhand.solve(problem).allocation == allocation
    for person, odds in expect.pop("lottery_odds", {}).items():
        for method in ("uniform", "eating"):
            assert (
                odds.items()
                <= evenhand.lottery(problem, method).lottery.odds_to_dict()[person].items()
            )
    if amount := expect.pop("winner_pays", None):
        result = evenhand.lottery(problem)
        assert result.settlement.people[result.owners[0]].pays == amount
    assert not expect


def test_the_message_names_the_chore_that_nobody_can_do():
    with pytest.raises(evenhand.NoFairAllocation, match=r"can take Mow\."):
        evenhand.solve(evenhand.load(_CASES["nobody can mow"]["problem"]), best_effort=True)


def test_the_message_names_the_child_and_best_effort_gives_them_the_table():
    problem = evenhand.load(_CASES["a child can do one chore of six"]["problem"])
    with pytest.raises(evenhand.NoFairAllocation, match=r"Mow, Drive, Cook, Iron and Roof.* B "):
        evenhand.solve(problem)
    result = evenhand.solve(problem, best_effort=True)
    assert result.allocation["B"] == ["Table"]
    assert not result.certificate.fair


@pytest.mark.parametrize(
    ("name", "kind", "shape", "balanced", "prop1", "signature"),
    [
        ("00039-00000001.cat", "chores", (31, 54), 62, 62, [46, 8]),
        (AAMAS, "chores", (201, 613), 801, 739, [466, 106, 41]),
        ("00038-00000001.soi", "goods", (35, 61), 162, 150, [20, 13, 13, 4, 4, 7]),
        ("00012-00000001.soc", "goods", (30, 11), 18, 18, [7, 2, 1, 1]),
        ("00009-00000001.soc", "goods", (146, 9), 17, 17, [1, 8]),
    ],
)
def test_real_preferences(name, kind, shape, balanced, prop1, signature):
    problem = evenhand.load(preflib(name), kind)
    assert problem.ranks.shape == shape
    assert evenhand.solve(problem).total_rank == balanced
    assert evenhand.solve(problem, guarantee="prop1").total_rank == prop1
    found = reference.signature(problem, evenhand.solve(problem, "rank-maximal").owners)
    assert found == signature + [0] * (len(found) - len(signature))


@pytest.mark.parametrize(
    ("name", "kind", "method", "expected"),
    [
        ("00038-00000001.soi", "goods", "uniform", "351.00"),
        ("00038-00000001.soi", "goods", "proportional", "171.49"),
        ("00012-00000001.soc", "goods", "uniform", "66.00"),
        ("00012-00000001.soc", "goods", "eating", "29.75"),
        ("00012-00000001.soc", "goods", "proportional", "22.43"),
        ("00039-00000001.cat", "chores", None, "63.48"),
    ],
)
def test_expected_rank_of_real_lotteries(name, kind, method, expected):
    lottery = evenhand.lottery(evenhand.load(preflib(name), kind), method).lottery
    assert round(lottery.expected_rank, 2) == Fraction(expected)


def test_eating_with_ties_in_file_order():
    problem = evenhand.load(preflib("00038-00000001.soi"), "goods")
    eaten, unit = eat(Instance(problem, range(35), range(61)))
    total = sum(eaten.amount * problem.ranks[eaten.person, eaten.item].astype(object))
    assert round(Fraction(total, unit), 1) == Fraction("194.2")


@pytest.mark.parametrize("method", ["uniform", "eating"])
def test_lotteries_that_ignore_conflicts_refuse_them(method):
    with pytest.raises(evenhand.BadInput, match="Use the proportional lottery"):
        evenhand.lottery(evenhand.load(preflib("00039-00000001.cat"), "chores"), method)
