"""What a period posts, with no database."""

from datetime import UTC, date, datetime
from fractions import Fraction

import pytest
from hypothesis import given
from hypothesis import strategies as st

from evenhand.solver.roster.books.bookkeeping import (
    DutyOutcome,
    Presence,
    corrections,
    credit,
    net,
    worth,
)
from evenhand.solver.roster.duties import Duty, Timing
from evenhand.solver.rota import DutyStatus


def moment(day, hour=0):
    return datetime(2027, 1, day, hour, tzinfo=UTC)


def days(*numbers):
    return frozenset(date(2027, 1, number) for number in numbers)


def weekly(person, status=DutyStatus.PLANNED, effort=60):
    return DutyOutcome(Duty("Bins", moment(4), moment(11), effort, person=person), status)


HERE = Presence(Fraction(1))
NIGHT = Duty("Night", moment(5, 20), moment(6, 8), 12, Timing.CLOCK, person="A")


def test_a_swap_moves_credit_and_leaves_dues_alone():
    people = dict.fromkeys("ABC", HERE)
    posted = worth([weekly("A")], people)
    assert net(posted) == {"A": 40, "B": -20, "C": -20}
    assert net(corrections(posted, worth([weekly("B")], people))) == {"A": -60, "B": 60}


@pytest.mark.parametrize(
    "outcome", [weekly("A", DutyStatus.SKIPPED), weekly("A", DutyStatus.UNDONE), weekly(None)]
)
def test_what_nobody_does_is_due_to_nobody(outcome):
    assert worth([outcome], dict.fromkeys("AB", HERE)) == []


def test_falling_ill_takes_only_the_work_that_starts_on_those_days():
    ill = HERE.told(days(6), over=False)
    assert net(worth([DutyOutcome(NIGHT)], {"A": ill, "B": HERE})) == {"A": 6, "B": -6}
    week = Duty("Call", moment(4, 10), moment(11, 10), 168, Timing.CLOCK, person="A")
    assert credit(DutyOutcome(week), ill) == Fraction(6, 7)
    morning = Duty("Day", moment(6, 7), moment(6, 11), 4, Timing.CLOCK, person="A")
    assert credit(DutyOutcome(morning), ill) == 0
    assert credit(DutyOutcome(morning, excused=days(6)), ill) == 1


def test_a_duty_for_a_group_is_due_only_to_the_group():
    people = {"A": HERE, "B": HERE, "C": Presence(Fraction(1), exempt=frozenset(["Night"]))}
    assert net(worth([DutyOutcome(NIGHT)], people)) == {"A": 6, "B": -6}


def test_a_dated_duty_needs_every_day_that_it_touches():
    gone = Presence(Fraction(1), planned=days(6), away=days(6))
    assert net(worth([DutyOutcome(NIGHT)], {"A": HERE, "B": gone, "C": HERE})) == {"A": 6, "C": -6}
    assert worth([DutyOutcome(NIGHT)], {"A": gone, "B": HERE}) == []
    assert net(worth([DutyOutcome(NIGHT, DutyStatus.DONE)], {"A": gone, "B": HERE})) == {
        "A": 12,
        "B": -12,
    }


def test_once_a_period_is_over_only_backdating_can_be_taken_back():
    backdated = HERE.told(days(4), over=False).told(days(4, 5), over=True)
    assert backdated.away == days(4, 5)
    assert backdated.told(days(), over=True).away == days(4)


@given(
    st.lists(st.tuples(st.sampled_from("ABC"), st.integers(1, 99)), min_size=1, max_size=6),
    st.sets(st.integers(4, 10)),
    st.integers(1, 3),
)
def test_a_late_absence_never_turns_into_a_lead(held, away, share):
    outcomes = [weekly(person, effort=effort) for person, effort in held]
    people = {"A": Presence(Fraction(share)), "B": HERE, "C": HERE}
    before = net(worth(outcomes, people))
    after = net(worth(outcomes, people | {"A": people["A"].told(days(*away), over=False)}))
    assert after.get("A", 0) <= max(before["A"], 0)
    assert sum(after.values()) == 0
