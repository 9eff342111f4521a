from dataclasses import replace
from fractions import Fraction

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evenhand.solver.certificate import certify
from evenhand.solver.explanation import explain
from evenhand.solver.problem import Guarantee, Kind
from evenhand.solver.roster.certificate import certify_duties
from evenhand.solver.roster.duties import duties_of
from evenhand.solver.roster.request import NO_TIME
from tests import reference
from tests.solver.roster.by_hand import PEOPLE, period, rota

GUARANTEES = st.sampled_from([Guarantee.BALANCED, Guarantee.PROP1])
NAMES = ["Cook", "Shop", "Mop", "Bins"]


@settings(max_examples=60)
@given(reference.problems(quotas=True), GUARANTEES, st.data())
def test_with_equal_efforts_it_is_the_papers_certificate(problem, guarantee, data):
    owners = tuple(data.draw(st.integers(0, len(problem.people) - 1)) for _ in problem.copies)
    duties = duties_of(problem, NO_TIME)
    held = [duty.given_to(problem.people[n].name) for duty, n in zip(duties, owners, strict=True)]
    assert (
        certify_duties(problem, held, guarantee).people
        == certify(problem, owners, guarantee).people
    )


@st.composite
def periods(draw):
    efforts = st.sampled_from([0.5, 1, 2, 3, 7.25])
    whens = st.sampled_from([None, {"rrule": "FREQ=WEEKLY;BYDAY=MO,TH"}])
    items = [{"name": name, "effort": draw(efforts), "when": draw(whens)} for name in NAMES]
    items[0]["to"] = draw(st.sampled_from([None, PEOPLE]))
    people = [
        {
            "name": name,
            "share": draw(st.integers(1, 3)),
            "ranking": draw(st.lists(st.sampled_from(NAMES), unique=True)),
            "away": [{"until": "2027-01-05"}] if name != "Ada" and draw(st.booleans()) else [],
        }
        for name in PEOPLE
    ]
    problem = rota(items, people, kind=draw(st.sampled_from(Kind)).value)
    size = len(period(problem).duties)
    initials = draw(st.text("ABC.", min_size=size, max_size=size))
    return period(problem, initials, guarantee=draw(GUARANTEES))


def by_the_definition(found, position):
    problem, chores = found.problem, found.problem.kind is Kind.CHORES
    me, ranks = problem.people[position], problem.ranks[position]

    def share(person, duty):
        there = Fraction(duty.day.day > 5) if duty.dated else Fraction(5, 7)
        return person.share * (there if person.away else 1)

    done = [duty for duty in found.duties if duty.person and not problem.item(duty.item).to]
    for cut in set(ranks):
        inside = ranks >= cut if chores else ranks <= cut
        if not (prefix := [d for d in done if inside[problem.item_positions[d.item]]]):
            continue
        largest = max(duty.effort for duty in prefix)
        held = sum(duty.effort for duty in prefix if duty.person == me.name)
        due = sum(
            d.effort * share(me, d) / sum(share(p, d) for p in problem.people) for d in prefix
        )
        worse = held - due if chores else due - held
        if found.guarantee is Guarantee.PROP1:
            yield worse <= largest
        else:
            yield worse < largest and (prefix != done or -worse < largest)


@settings(max_examples=150)
@given(periods())
def test_with_any_efforts_it_follows_the_definition(found):
    verdicts = [not person.tightest.miss for person in found.certificate.people]
    assert verdicts == [all(by_the_definition(found, position)) for position in range(3)]


def test_hours_count_and_not_items():
    items = [
        {"name": "Cook", "effort": 180, "count": 2},
        {"name": "Bins", "effort": 15, "count": 2},
    ]
    problem = rota(items, [{"name": "Ada", "ranking": ["Bins"]}, "Bao"])
    assert period(problem, "AB AB").fair
    ada, _ = period(problem, "AA BB").certificate.people
    assert (ada.balanced, ada.prop1, ada.held, ada.due, ada.witness) == (
        False,
        True,
        360,
        195,
        ("Cook",),
    )
    assert "Of the 6 h of chores you like least you have 6 h, but at most 5 h 45 min is fair." in (
        explain(ada, Kind.CHORES, to_them=True)
    )


def test_no_rounding_decides_a_bound():
    items = [{"name": "Mop", "effort": 0.1, "count": 3}]
    assert not period(rota(items), "AAB").fair  # In doubles, 0.2 is below 0.3 / 3 + 0.1.
    assert period(rota(items), "AAB", guarantee=Guarantee.PROP1).fair


@pytest.mark.parametrize("initials", ["AB", "BA"])
def test_someone_who_never_ranked_is_told_nothing_of_their_likes(initials):
    problem = rota(["Mop", "Bins"], [{"name": "Ada", "cannot": ["Mop"]}, "Bao"])
    said = explain(period(problem, initials).certificate.people[0], Kind.CHORES, to_them=True)
    assert "like" not in said


def test_quotas_count_copies_and_excuse_whoever_is_away():
    people = ["Ada", "Bao", {"name": "Cruz", "away": [{"until": "2027-01-10"}]}]
    problem = rota(
        [{"name": "Mop", "effort": 20, "count": 3}], people, quotas=[{"min": 1, "max": 2}]
    )
    found = period(problem, "AAB")
    assert found.fair
    alone = replace(found, duties=tuple(duty.given_to("Ada") for duty in found.duties))
    assert [(q.holder, q.held) for q in alone.certificate.broken_quotas] == [("Ada", 3), ("Bao", 0)]
