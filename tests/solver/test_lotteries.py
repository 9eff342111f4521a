import hashlib
import math
from collections import Counter
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog
from scipy.stats import chisquare

import evenhand
from benchmarks.problems import generate
from evenhand.solver import limits
from evenhand.solver.draw import Input, derive_ticket
from evenhand.solver.lottery import Lottery
from tests import reference


def chances(lottery):
    """People × copies, added up from the table the slow way."""
    odds = [[Fraction(0)] * lottery.table.shape[1] for _ in lottery.problem.people]
    for tickets, owners in zip(lottery.outcome_tickets, lottery.table.tolist(), strict=True):
        for copy, owner in enumerate(owners):
            odds[owner][copy] += Fraction(tickets, lottery.tickets)
    return odds


def envy_free(problem, odds):
    sign = 1 if problem.kind == "goods" else -1
    return all(
        sign * sum(odds[i][c] * problem.shares[k] - odds[k][c] * share for c in prefix) >= 0
        for i, share in enumerate(problem.shares)
        for k in range(len(problem.people))
        for prefix in reference.prefixes(problem, i)
    )


@given(reference.problems(cannot=False), st.sampled_from(["uniform", "eating", "proportional"]))
def test_every_outcome_rounds_the_exact_odds(problem, method):
    result = evenhand.lottery(problem, method)
    lottery, odds = result.lottery, chances(result.lottery)
    fair = reference.fair_allocations(problem, "balanced")
    assert result.owners == lottery.owners(lottery.outcome_of(result.draw.ticket))
    for owners in map(tuple, lottery.table.tolist()):
        assert owners in fair
        for person in range(len(problem.people)):
            for prefix in reference.prefixes(problem, person):
                expected = sum(odds[person][copy] for copy in prefix)
                held = sum(owners[copy] == person for copy in prefix)
                assert math.floor(expected) <= held <= math.ceil(expected)
    for person, row, share in zip(problem.people, odds, problem.shares, strict=True):
        for position, item in enumerate(problem.items):
            expected = sum(p for p, i in zip(row, problem.copies, strict=True) if i == position)
            assert lottery.odds[person.name].get(item.name, 0) == expected
            assert method != "uniform" or expected == share * item.count
    assert method == "proportional" or envy_free(problem, odds)


@given(reference.problems(cannot=False, most_copies=4), st.data())
def test_the_certificate_catches_every_envious_table(problem, data):
    rows = st.sampled_from(reference.fair_allocations(problem, "balanced"))
    table = data.draw(st.lists(rows, min_size=1, max_size=4))
    lottery = Lottery(problem, "eating", (1,) * len(table), np.array(table, dtype=np.int16))
    assert lottery.certificate.promise_kept == envy_free(problem, chances(lottery))


@given(reference.problems())
def test_proportional_is_the_optimum_of_its_linear_program(problem):
    people, copies = len(problem.people), len(problem.copies)
    sign, rows, bounds = (-1 if problem.kind == "goods" else 1), [], []
    for person, share in enumerate(problem.shares):
        for prefix in reference.prefixes(problem, person):
            row = np.zeros((people, copies))
            row[person, prefix] = sign
            rows.append(row.ravel())
            bounds.append(sign * float(share * len(prefix)))
    upper = (~problem.barred[:, problem.copies]).ravel().astype(float)
    best = linprog(
        problem.ranks[:, problem.copies].ravel(),
        rows,
        bounds,
        np.tile(np.eye(copies), people),
        np.ones(copies),
        [(0, most) for most in upper],
    )
    try:
        found = evenhand.lottery(problem, "proportional").lottery.expected_rank
    except evenhand.NoFairAllocation:
        # Floats cannot see a share that is impossible by one part in 2⁷⁰.
        assert not best.success or sum(problem.weights) > 2**64
    else:
        assert float(found) == pytest.approx(best.fun)


def test_eating_follows_the_rankings():
    people = [
        {"name": "A", "ranking": ["x", "y", "z"]},
        {"name": "B", "ranking": ["x", "z", "y"]},
        {"name": "C", "ranking": ["y", "x", "z"]},
    ]
    problem = evenhand.load({"kind": "goods", "items": list("xyz"), "people": people})
    assert evenhand.lottery(problem).to_dict()["lottery"]["odds"] == {
        "A": {"x": "1/2", "y": "1/4", "z": "1/4"},
        "B": {"x": "1/2", "z": "1/2"},
        "C": {"y": "3/4", "z": "1/4"},
    }


def test_ticket_counts_outgrow_machine_numbers():
    lottery = evenhand.lottery(generate(30, 200, "none")).lottery
    assert lottery.tickets > 2**64
    assert lottery.certificate.fair


def test_a_table_past_the_limit_is_refused(monkeypatch):
    monkeypatch.setattr(limits, "MAX_OUTCOMES_TIMES_COPIES", 1000)
    with pytest.raises(evenhand.BadInput, match="1,000 outcomes × items"):
        evenhand.lottery(generate(30, 200, "none"))


@pytest.mark.parametrize("tickets", [3, 6, 3 * 2**254, 3 * 2**255, 3 * 2**700 + 3])
def test_tickets_are_uniform(tickets):
    # A count of 3 × 2ⁿ is the worst case for reducing a hash: the first third would double.
    secrets = (hashlib.sha256(b"%d" % n).digest() for n in range(60_000))
    drawn = [derive_ticket("00" * 32, secret, [], tickets) for secret in secrets]
    assert max(drawn) < tickets
    for cells in (Counter(t * 3 // tickets for t in drawn), Counter(t % 3 for t in drawn)):
        assert len(cells) == 3
        assert chisquare(list(cells.values())).pvalue > 0.001


def test_no_two_lists_of_inputs_run_together():
    lists = [[Input("A", "bc")], [Input("Ab", "c")], [Input("A", "b"), Input("", "c")], []]
    assert len({derive_ticket("00" * 32, b"s", inputs, 2**128) for inputs in lists}) == 4
