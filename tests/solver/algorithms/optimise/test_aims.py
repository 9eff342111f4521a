"""The default method and the guarantee, where column generation alone makes the roster."""

from collections import Counter
from dataclasses import replace

import pytest

import evenhand
from evenhand.solver.algorithms.roster import optimise, period
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.request import one_off

pytestmark = pytest.mark.xdist_group("numba")

NAMES = ["Ada", "Bao", "Cy", "Dee"]
MONDAYS = ["2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25"]


@pytest.fixture(autouse=True)
def every_roster_is_large(monkeypatch):
    monkeypatch.setattr(optimise, "SMALL", 0)
    monkeypatch.setattr(period, "_LARGE", 0)
    monkeypatch.setattr(period, "_LARGEST_PROGRAM", 0)


def roster(people, count=2, request=None, **more):
    """Four weeks of one shift, in runs of two to five days."""
    when = {"rrule": "FREQ=DAILY", "at": "08:00", "minutes": 480, "count": count}
    document = {
        "kind": "chores",
        "schedule": {
            "start": "2027-01-04T00:00",
            "timezone": "UTC",
            "rrule": "FREQ=DAILY;INTERVAL=28;COUNT=1",
        },
        "items": [{"name": "Day", "effort": 480, "when": when}],
        "people": [{"name": name} | people.get(name, {}) for name in NAMES],
        "rules": [{"run": {"min": 2, "max": 5}}],
    }
    asked = replace(one_off(evenhand.load(document | more)), time_limit=0.5, **request or {})
    found = period.RosterSearch(asked, Budget(500)).solve(Guarantee.BALANCED)
    assert found.certificate.kept
    return found


def held(found):
    return Counter(duty.person for duty in found.duties)


def test_hours_follow_shares_and_what_is_carried():
    found = roster({"Ada": {"share": 0.5}, "Bao": {"carried": 960}, "Cy": {"carried": -960}})
    assert not found.open
    assert max(map(abs, found.closing.balances.values())) <= 480
    assert held(found)["Ada"] < held(found)["Bao"] < held(found)["Cy"]


def test_a_shortage_is_spread_and_only_what_is_done_is_due():
    rules = [{"run": {"min": 2, "max": 5}}, {"max": 9, "per": "period"}]
    found = roster({}, count=3, rules=rules)
    crews = Counter(duty.day for duty in found.duties if duty.person)
    assert sorted(crews.values()) == [1] * 20 + [2] * 8


def test_wishes_are_shared_however_loudly_they_are_asked():
    people = {
        name: {"wishes": [{"dates": MONDAYS, "want": False, "weight": 1 + 99 * (name == "Ada")}]}
        for name in NAMES
    }
    assert [len(report.lost) for report in roster(people).certificate.reports] == [2] * 4


def test_whoever_has_lost_most_is_served_first():
    people = {name: {"wishes": [{"dates": MONDAYS, "want": False}]} for name in NAMES}
    found = roster(people, request={"opening": Opening(wishes={"Dee": 5})})
    assert not found.certificate.reports[3].lost


def test_weekends_are_even():
    found = roster({}, even=["weekends"])
    weekends = Counter(duty.person for duty in found.duties if duty.day.weekday() >= 5)
    assert all(3 <= weekends[name] <= 5 for name in NAMES)


def test_optimise_gives_up_cost_only_as_far_as_the_guarantee_asks():
    idle = {"wishes": [{"rrule": "FREQ=DAILY", "want": False}]}
    found = roster({"Ada": idle}, request={"optimise": True})
    assert (found.bound, found.cost, held(found)["Ada"]) == (0, 13, 13)
