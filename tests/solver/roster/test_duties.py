import json
from datetime import timedelta
from fractions import Fraction

import pytest

from evenhand.solver.roster.attendance import Attendance, Bar
from evenhand.solver.roster.books.opening import Opening
from tests.solver.roster.by_hand import NIGHT, period, rota

ON_CALL = {"name": "On call", "when": {"at": "09:00", "minutes": 1440}}
TUESDAY = [{"dates": ["2027-01-05"]}]


@pytest.mark.parametrize(("start", "hours"), [("2027-03-22T09:00", 23), ("2027-10-25T09:00", 25)])
def test_daily_shifts_meet_across_a_clock_change(start, hours):
    duties = period(rota([ON_CALL], start=start)).duties
    assert [duty.end for duty in duties[:-1]] == [duty.start for duty in duties[1:]]
    assert [(d.end - d.start) / timedelta(hours=1) for d in duties] == [24] * 5 + [hours, 24]


def test_a_duty_in_the_hour_that_the_clocks_skip_moves_on_with_them():
    item = {"name": "Round", "when": {"dates": ["2027-03-28"], "at": "01:30", "minutes": 45}}
    [duty] = period(rota([item], start="2027-03-22T00:00")).duties
    assert (duty.start.isoformat(), f"{duty.end:%H:%M}") == ("2027-03-28T02:30:00+01:00", "03:15")


@pytest.mark.parametrize("rrule", ["FREQ=DAILY", "FREQ=HOURLY;INTERVAL=7", "FREQ=WEEKLY"])
def test_each_occurrence_is_in_exactly_one_period(rrule):
    items = [
        {"name": "Cat", "when": {"rrule": "FREQ=DAILY"}},
        {"name": "Early", "when": {"at": "01:30"}},
    ]
    problem, last, found = rota(items, start="2027-10-25T09:00", rrule=rrule), None, []
    while not last or last.span.end.month == 10 or last.span.end.day < 8:
        found += (last := period(problem, after=last)).duties
    for name, first in (("Cat", 25), ("Early", 26)):
        days = [duty.day.day for duty in found if duty.item == name]
        assert days[: 39 - first] == [*range(first, 32), *range(1, 8)]


def test_a_list_of_whens_gives_each_its_own_count():
    when = [{"rrule": "FREQ=WEEKLY;BYDAY=MO", "count": 3}, {"rrule": "FREQ=WEEKLY;BYDAY=SA"}]
    duties = period(rota([{"name": "Desk", "count": 2, "when": when}, "Bins"])).duties
    assert [(duty.item, duty.day.day, duty.copy) for duty in duties] == [
        *[("Desk", 4, 0), ("Desk", 4, 1), ("Desk", 4, 2)],
        *[("Bins", 4, 0), ("Desk", 9, 0), ("Desk", 9, 1)],
    ]
    assert duties[0].to_dict()["end"] == "2027-01-05T00:00:00+00:00"


def test_away_lifts_what_is_due_and_unavailable_does_not():
    people = [{"name": "Ada", "away": TUESDAY}, {"name": "Bao", "unavailable": TUESDAY}, "Cruz"]
    problem = rota(["Bins", NIGHT], people)
    attendance, (bins, monday, _, wednesday, *_) = Attendance(problem), period(problem).duties
    assert [attendance.bar(p, monday) for p in problem.people] == [Bar.AWAY, Bar.UNAVAILABLE, None]
    assert not any(attendance.bar(p, duty) for p in problem.people for duty in (bins, wednesday))
    assert attendance.dues(monday) == {"Bao": Fraction(1, 2), "Cruz": Fraction(1, 2)}
    assert attendance.dues(bins) == {
        "Ada": Fraction(6, 20),
        "Bao": Fraction(7, 20),
        "Cruz": Fraction(7, 20),
    }


def test_a_duty_that_ends_at_midnight_does_not_touch_the_next_day():
    item = {"name": "Late", "when": {"at": "16:00", "minutes": 480}}
    problem = rota([item], [{"name": "Ada", "away": TUESDAY}])
    assert Attendance(problem).bar(problem.people[0], period(problem).duties[0]) is None


@pytest.mark.parametrize(("kind", "balances"), [("chores", [-15, -15]), ("goods", [-45, 15])])
def test_a_balance_is_carried_plus_done_minus_due_and_a_gift_is_outside_it(kind, balances):
    efforts = {"Books": {"effort": 60, "to": "Ada"}, "Shop": {"effort": 30}, "Mop": {"effort": 45}}
    items = [{"name": name, **details} for name, details in efforts.items()]
    closing = period(
        rota(items, [{"name": "Ada", "carried": -30}, "Bao"], kind=kind), "AB."
    ).closing
    assert [closing.balance(name) for name in ("Ada", "Bao")] == balances


def test_an_opening_remembers_turns_weekends_and_neighbours_and_reads_back():
    item = {
        "name": "Cat",
        "effort": 7.5,
        "to": ["Ada", "Bao", "Ada", "Cruz"],
        "when": {"at": "08:00"},
    }
    closing = period(rota([item], rules=[{"max": 2, "days": 2}]), "ABACABA").closing
    assert (closing.turns, closing.weekends["Cruz"]) == ({"Cat": 3}, -5)
    assert {9, 10} <= {duty.day.day for duty in closing.nearby} <= {6, 7, 8, 9, 10}
    assert Opening.from_dict(json.loads(json.dumps(closing.to_dict()))) == closing
