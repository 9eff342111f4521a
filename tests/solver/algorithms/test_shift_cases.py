"""Shift work of the kinds that wards and on-call teams have, over sizes and absences."""

import random
from collections import Counter
from datetime import date, timedelta
from itertools import pairwise

import pytest

from tests.solver.algorithms.rosters import drift, on, rota

WEEK = "MO,TU,WE,TH,FR,SA,SU"


def team(size, seed, weeks, away=2, **more):
    rng, people = random.Random(seed), [{"name": f"p{n}", **more} for n in range(size)]
    for person in rng.sample(people, away):
        first = date(2027, 1, 4) + timedelta(rng.randrange(7 * weeks))
        person["away"] = [{"from": str(first), "until": str(first + timedelta(4))}]
    return people


def tally_drift(periods, name):
    return max(
        abs(effort) for period in periods for effort in period.closing.tallies[name].values()
    )


def sound(periods):
    return all(period.fair and not period.open for period in periods)


@pytest.mark.parametrize("size", [8, 9])
def test_blocks_cross_the_weeks_end_and_nights_and_weekends_stay_even(size):
    items = [
        {"name": "Day", "effort": 12, "when": on(WEEK, "08:00", 720, count=2)},
        {"name": "Night", "effort": 12, "when": on(WEEK, "20:00", 720)},
    ]
    rules = [
        {"rest_hours": 11},
        {"run": {"min": 2, "max": 4}},
        {"days_off": {"min": 2}},
        {"what": "Night", "run": {"min": 2, "max": 3}},
        {"after": "Night", "before": "Day", "rest_hours": 47},
        {"whole": "weekend"},
    ]
    periods = rota(3, items, team(size, size, 3, away=1), rules=rules, even=["Night", "weekends"])
    assert sound(periods)
    assert drift(periods) < 24
    assert max(tally_drift(periods, name) for name in ("Night", "weekends")) <= 36


@pytest.mark.parametrize("size", [5, 7])
def test_whoever_is_backup_is_primary_the_week_after(size):
    items = [{"name": name, "when": on("MO", "10:00", 10080)} for name in ("Primary", "Backup")]
    rules = [{"after": "Backup", "then": "Primary"}, {"max": 2, "days": 21}]
    periods = rota(10, items, team(size, size, 10, away=1), "2027-01-04T10:00", rules=rules)
    weeks = [{duty.item: duty.person for duty in period.duties} for period in periods]
    assert sound(periods)
    assert drift(periods) <= 2.5
    assert sum(this["Backup"] == then["Primary"] for this, then in pairwise(weeks)) >= 8


def test_a_small_ward_has_blocks_cover_and_most_of_its_wishes():
    rng, people = random.Random(1), team(9, 1, 2)
    for number, person in enumerate(people):
        days = [str(date(2027, 1, 4) + timedelta(day)) for day in rng.sample(range(14), 2)]
        person |= {"groups": ["Senior"] * (number < 5), "wishes": [{"dates": days, "want": False}]}
    items = [
        {"name": name, "effort": 8, "when": on(WEEK, at, 480, count=count)}
        for name, at, count in (("Early", "07:00", 2), ("Late", "14:00", 2))
    ]
    rules = [
        {"rest_hours": 11},
        {"run": {"min": 2, "max": 5}},
        {"days_off": {"min": 2}},
        {"min": 40, "max": 64, "of": "hours", "per": "period"},
        {"needs": "Senior"},
        {"whole": "weekend", "weight": 3},
    ]
    asked = {"rrule": "FREQ=WEEKLY;INTERVAL=2", "rules": rules}
    [period], [again] = rota(1, items, people, **asked), rota(1, items, people[::-1], **asked)
    lost = Counter(own.name for own in period.certificate.reports for _ in own.lost)
    assert sound([period])
    assert not period.certificate.misses
    assert lost.total() <= 3
    assert max(lost.values(), default=0) <= 1
    assert period.cut_short or again.cut_short or period.duties == again.duties


@pytest.mark.parametrize(("size", "days"), [(7, "WE,FR"), (7, "TU,FR")])
def test_weekends_stay_even_though_someone_is_never_free_on_two_weekdays(size, days):
    items = [
        {
            "name": "Day",
            "effort": 12,
            "when": [on(WEEK, "07:00", 720), on("MO,TU,WE,TH,FR", "07:00", 720)],
        },
        {"name": "Night", "effort": 12, "when": on(WEEK, "19:00", 720)},
    ]
    people = team(size, size, 8, away=0)
    people[1]["unavailable"] = [on(days)]
    rules = [{"rest_hours": 11}, {"max": 4, "days": 7}, {"what": "Night", "max": 2, "days": 5}]
    periods = rota(12, items, people, rules=rules)
    assert sound(periods)
    assert drift(periods) <= 12
    assert tally_drift(periods, "weekends") <= 24
