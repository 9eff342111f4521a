"""Documents through the column generation, held to the certificate and the general search."""

import random
import subprocess
import sys
from dataclasses import replace
from datetime import date, timedelta

import pytest

import evenhand
from evenhand.solver.algorithms.roster import optimise
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.seats import seated
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.problem import Guarantee
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import one_off

pytestmark = pytest.mark.xdist_group("numba")

RULES = [
    {"run": {"min": 2, "max": 3}},
    {"run": {"min": 2}, "what": "Late"},
    {"days_off": {"min": 2}},
    {"days_off": {"max": 3}},
    {"after": "Late", "not": ["Early"]},
    {"after": "Late", "rest_hours": 30},
    {"after": "Early", "then": "Late", "who": "p0"},
    {"whole": "weekend"},
    {"max": 20, "of": "hours", "days": 4},
    {"min": 20, "max": 40, "of": "hours", "per": "period"},
    {"max": 1, "of": "weekends", "per": "period"},
    {"max": 2, "what": "Late", "per": "period"},
    {"min": 1, "max": 3, "of": "days", "per": "week"},
]


def ward(rng, **more):
    """Nine days from a Saturday, over a change of the clocks."""
    days = [str(date(2027, 3, 20) + timedelta(day)) for day in range(9)]

    def shift(name, at, minutes):
        places = rng.choice([{}, {"max": 2}, {"count": 2}])
        when = {"dates": days, "at": at, "minutes": minutes} | places
        return {"name": name, "effort": minutes, "when": when}

    def person(name):
        wishes = [
            {"dates": [day], "want": rng.random() < 0.5, "weight": rng.randint(1, 4)}
            | rng.choice([{}, {"what": "Late"}])
            for day in rng.sample(days, 3)
        ]
        away = [{"from": (day := rng.choice(days)), "until": day}] * rng.randrange(2)
        return {"name": name, "wishes": wishes, "away": away}

    rules = [
        rule | rng.choice([{}, {"weight": rng.randint(1, 40)}]) for rule in rng.sample(RULES, 3)
    ]
    return {
        "kind": "chores",
        "schedule": {
            "start": f"{days[0]}T00:00",
            "timezone": "Europe/London",
            "rrule": "FREQ=DAILY;INTERVAL=9;COUNT=1",
        },
        "items": [shift("Early", "07:00", 480), shift("Late", "14:00", 600)],
        "people": [person(f"p{n}") for n in range(2)] + [{"name": "p2"}],
        "rules": rules,
        "pins": [{"person": "p2", "item": "Early", "date": days[3]}] * rng.randrange(2),
    } | more


def request_for(document):
    request = one_off(evenhand.load(document))
    return replace(request, optimise=True, guarantee=Guarantee.NONE, time_limit=10)


def cheapest(request, monkeypatch):
    """The period and the gap, or None."""
    with monkeypatch.context() as patch:
        patch.setattr(optimise, "SMALL", 0)
        grid = Grid(replace(request, time_limit=0.15))
        found = optimise.ColumnGeneration(grid, Budget(500)).cheapest(1)
    if found is None:
        return None
    holders = {}
    for column in (found.held - grid.lower).nonzero()[0]:
        if (slot := grid.slot_of(column)).phase is Phase.NOW:
            holders.setdefault(slot.duty.occurrence, []).append(grid.holder(column).name)
    duties = seated(request, holders)
    return Period(request.problem, request.span, request.opening, duties, Guarantee.NONE), found.gap


@pytest.mark.parametrize("seed", range(2, 10))
def test_it_keeps_the_rules_and_matches_the_general_search(seed, monkeypatch):
    request = request_for(ward(random.Random(seed)))
    general = solve_period(request)
    period, gap = cheapest(request, monkeypatch)
    assert not period.certificate.broken_rules
    assert (general.bound or 0) <= period.cost <= general.cost
    assert gap >= 0


def test_places_up_to_the_least_come_first(monkeypatch):
    document = ward(random.Random(0), pins=[], rules=[{"max": 1, "per": "period", "weight": 500}])
    document["items"][1]["when"]["min"] = 1
    period, _ = cheapest(request_for(document), monkeypatch)
    assert len({duty.day for duty in period.duties if duty.item == "Late" and duty.person}) == 9


@pytest.mark.parametrize(
    "change",
    [
        {"rules": [{"apart": ["p0", "p1"]}]},
        {"rules": [{"min": 200, "of": "hours", "per": "period"}]},
        {"quotas": [{"max": 3}]},
        {"items": [{"name": name, "when": {"rrule": "FREQ=DAILY"}} for name in ("Early", "Late")]},
    ],
    ids=["between people", "cannot be kept", "quota", "two in a day"],
)
def test_what_it_cannot_hold_is_left_to_the_general_search(change, monkeypatch):
    document = ward(random.Random(0), pins=[], rules=[]) | change
    assert cheapest(request_for(document), monkeypatch) is None


def test_a_small_roster_never_loads_numba():
    program = f"""
import sys, evenhand
evenhand.optimise(evenhand.load({ward(random.Random(0))!r}), guarantee="none")
assert "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True)
