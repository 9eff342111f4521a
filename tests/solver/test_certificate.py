from fractions import Fraction

import numpy as np
from hypothesis import given
from hypothesis import strategies as st

import evenhand
from evenhand.solver.certificate import certify, every_prefix
from evenhand.solver.explanation import explain, verdict
from evenhand.solver.odds import balanced_outcomes
from evenhand.solver.problem import Guarantee
from tests import reference


@st.composite
def allocated(draw, **options):
    problem = draw(reference.problems(**options))
    owner = st.integers(0, len(problem.people) - 1)
    return problem, tuple(draw(owner) for _ in problem.copies)


@given(allocated())
def test_prop1_is_the_papers_definition_under_every_valuation(case):
    problem, owners = case
    for person, found in enumerate(certify(problem, owners, Guarantee.PROP1).people):
        assert found.prop1 == all(
            reference.proportional_up_to_one(problem, person, owners, values)
            for values in reference.valuations(problem, person)
        )
        assert found.prop1 or not found.balanced


@given(allocated())
def test_a_failure_names_items_whose_valuation_shows_it(case):
    problem, owners = case
    for person, found in enumerate(certify(problem, owners, Guarantee.PROP1).people):
        values = [int(problem.items[item].name in found.witness) for item in problem.copies]
        assert reference.proportional_up_to_one(problem, person, owners, values) == found.prop1


@given(allocated(quotas=True) | allocated(), st.sampled_from([Guarantee.BALANCED, Guarantee.PROP1]))
def test_the_verdict_and_the_worst_miss_follow_the_bounds(case, guarantee):
    problem, owners = case
    certificate = certify(problem, owners, guarantee)
    miss = reference.worst_miss(problem, owners, guarantee)
    assert certificate.fair == (reference.permitted(problem, owners) and not miss)
    assert max(person.tightest.miss for person in certificate.people) == miss
    bundles = enumerate(problem.bundle_positions(owners))
    assert max(p.miss for i, b in bundles for p in every_prefix(problem, i, b, guarantee)) == miss


@given(reference.problems(most_copies=5))
def test_checking_a_whole_table_agrees_with_checking_each_outcome(problem):
    table = list(reference.allocations(problem))
    found = balanced_outcomes(problem, range(len(problem.people)), np.array(table, dtype=np.int16))
    assert found.tolist() == [certify(problem, row, Guarantee.BALANCED).fair for row in table]


def test_a_certificate_reads_as_sentences():
    chores = list("abcdefghi")
    people = [{"name": name, "ranking": chores} for name in "ABC"]
    problem = evenhand.load({"kind": "chores", "items": chores, "people": people})
    certificate = evenhand.check(
        problem, {"A": list("abc"), "B": list("deh"), "C": list("fgi")}
    ).certificate
    _, b, c = certificate.people
    assert c.share == Fraction(1, 3)
    assert not certificate.fair
    assert verdict(certificate) == "This allocation is not fair. The guarantee fails for B and C."
    assert explain(b, problem.kind, to_them=True) == (
        "Your share is one third. Of the 6 chores you like least you have 3, but at most 2 is "
        "fair. Those are d, e, f, g, h and i."
    )
