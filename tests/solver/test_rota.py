import random
from collections import Counter
from datetime import UTC
from fractions import Fraction
from itertools import islice

import pytest

import evenhand
from evenhand.solver.recurrence import spans
from tests import reference

WEEKLY = {"start": "2027-01-04T09:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"}


def rota(items, people, periods, kind="chores", **schedule):
    document = {"kind": kind, "items": items, "people": people, "schedule": WEEKLY | schedule}
    return evenhand.rota(evenhand.load(document), periods)


@pytest.mark.parametrize("size", range(2, 11))
def test_five_years_stay_balanced_and_within_two_chores(size):
    rng = random.Random(size)
    chores = [f"c{n}" for n in range(rng.randint(2, 14))]
    appeal = {chore: rng.random() for chore in chores}
    people = [
        {
            "name": f"p{n}",
            "share": 1 + n % 2 + rng.randrange(0, 4, 2),
            "ranking": sorted(chores, key=lambda chore: appeal[chore] + rng.random() / 2),
        }
        for n in range(size)
    ]
    done = Counter()
    for week, period in enumerate(rota(chores, people, 260), start=1):
        problem, owners = period.problem, period.result.owners
        assert not reference.worst_miss(problem, owners, "balanced")
        done.update(zip(owners, range(len(chores)), strict=True))
        for person, share in enumerate(problem.shares):
            excesses = [
                sum(done[person, chore] for chore in prefix) - share * len(prefix) * week
                for prefix in reference.prefixes(problem, person)
            ]
            assert max(excesses) < 2
            assert excesses[-1] > -2
    assert week == 260


@pytest.mark.parametrize("kind", ["chores", "goods"])
def test_one_item_among_three_rotates_through_all_three(kind):
    turns = [period.result.owners[0] for period in rota(["Bins"], list("ABC"), 9, kind)]
    assert [sorted(turns[n : n + 3]) for n in (0, 3, 6)] == [[0, 1, 2]] * 3


@pytest.mark.parametrize("quotas", [[], [{"max": 1}]])
def test_chores_that_nobody_has_ranked_go_round(quotas):
    document = {"kind": "chores", "items": list("xyz"), "people": list("ABC"), "quotas": quotas}
    periods = evenhand.rota(evenhand.load(document | {"schedule": WEEKLY}), 12)
    for name in "ABC":
        turns = [period.allocation[name][0] for period in periods]
        assert [sorted(turns[n : n + 3]) for n in (0, 3, 6, 9)] == [list("xyz")] * 4


def test_adding_a_person_from_week_three_leaves_the_first_two_weeks_unchanged():
    chores = ["Cook", "Shop", "Bins", "Mow", "Dust"]
    for names in ("AB", "ABC", "ABCD"):
        before = rota(chores, list(names), 3)
        after = rota(chores, [*names, {"name": "New", "from": "2027-01-18"}], 3)
        assert [p.allocation for p in after[:2]] == [p.allocation | {"New": []} for p in before[:2]]
        assert after[2].allocation["New"]


def test_absence_earns_neither_debt_nor_credit():
    away = {"name": "A", "away": [{"from": "2027-01-11", "until": "2027-01-24"}]}
    periods = rota([{"name": "Cook", "count": 6}], [away, "B", "C"], 5)
    assert [len(period.allocation["A"]) for period in periods] == [2, 0, 0, 2, 2]
    assert periods[-1].ledger.total("A") == 0


def test_a_share_is_scaled_by_the_days_present():
    [period] = rota(["Cook"], [{"name": "A", "until": "2027-01-06"}, "B"], 1)
    assert period.result.problem.shares == (Fraction(3, 10), Fraction(7, 10))


def test_an_unfair_period_gets_the_best_effort_and_the_extra_load_takes_turns():
    people = ["A", "B", {"name": "Child", "cannot": ["Mow"]}]
    periods = rota([{"name": "Mow", "count": 7}], people, 4)
    assert all(period.flag and not period.fair for period in periods)
    assert sum(len(period.allocation["A"]) for period in periods) == 14


def starts(count, **schedule):
    problem = evenhand.load(
        {"kind": "chores", "items": ["x"], "people": ["A"], "schedule": WEEKLY | schedule}
    )
    return [span.start for span in islice(spans(problem.schedule), count)]


def test_nine_oclock_stays_nine_oclock_when_the_clocks_change():
    found = starts(3, start="2027-03-13T09:00", timezone="America/New_York", rrule="FREQ=DAILY")
    assert [moment.isoformat() for moment in found] == [
        "2027-03-13T09:00:00-05:00",
        "2027-03-14T09:00:00-04:00",
        "2027-03-15T09:00:00-04:00",
    ]


def test_month_end_follows_the_months():
    found = starts(3, start="2027-01-31T09:00", rrule="FREQ=MONTHLY;BYMONTHDAY=-1")
    assert [str(moment.date()) for moment in found] == ["2027-01-31", "2027-02-28", "2027-03-31"]


@pytest.mark.parametrize(
    ("start", "rrule", "expected"),
    [
        ("2027-03-13T02:30", "FREQ=DAILY", ["13 07:30", "14 07:30", "15 06:30"]),
        ("2027-11-06T01:30", "FREQ=DAILY", ["06 05:30", "07 05:30", "08 06:30"]),
        ("2027-03-14T01:00", "FREQ=HOURLY", ["14 06:00", "14 07:00", "14 08:00"]),
    ],
)
def test_a_skipped_or_repeated_time_gives_exactly_one_period(start, rrule, expected):
    found = starts(3, start=start, timezone="America/New_York", rrule=rrule)
    assert [f"{moment.astimezone(UTC):%d %H:%M}" for moment in found] == expected


@pytest.mark.parametrize("ending", ["COUNT=2", "UNTIL=20270111", "UNTIL=20270111T090000Z"])
def test_a_rule_that_ends_still_gives_its_last_period_an_end(ending):
    periods = rota(["Bins"], ["A"], 9, rrule=f"FREQ=WEEKLY;{ending}")
    assert [str(period.span.end.date()) for period in periods] == ["2027-01-11", "2027-01-18"]


@pytest.mark.parametrize(
    ("schedule", "cause"),
    [
        ({"rrule": "every week"}, "no part of a rule"),
        ({"rrule": "FREQ=WEEKLY;INTERVAL=0"}, "not a value for INTERVAL"),
        ({"rrule": "FREQ=MINUTELY"}, "more often than hourly"),
        ({"rrule": "FREQ=HOURLY;BYMINUTE=0,30"}, "more often than hourly"),
        ({"rrule": "FREQ=HOURLY;BYMONTH=2;BYMONTHDAY=30"}, "never fires"),
        ({"rrule": "FREQ=HOURLY;INTERVAL=2;BYHOUR=10"}, "never fires"),
        ({"rrule": "FREQ=DAILY;UNTIL=20200101"}, "never fires"),
        ({"rrule": "FREQ=DAILY;COUNT=0"}, "never fires"),
        ({"timezone": "Europe/Londn"}, 'The nearest is "Europe/London"'),
        ({"start": "2027-01-04T09:00Z"}, "no offset"),
    ],
)
def test_a_bad_schedule_is_refused_by_name(schedule, cause):
    with pytest.raises(evenhand.BadInput, match=cause):
        starts(1, **schedule)


def test_one_chore_among_four_is_a_plain_cycle():
    turns = [period.duties[0].person for period in rota(["Bins"], list("ABCD"), 16)]
    assert turns[4:] == turns[:-4]


@pytest.mark.parametrize("count", [1, 3])
def test_someone_who_never_ranked_gets_only_their_share_of_the_worst_chore(count):
    chores = ["Plants", "Post", "Shop", "Toilet"]
    people = [*({"name": name, "ranking": chores} for name in "ABC"), "Silent"]
    periods = rota([{"name": chore, "count": count} for chore in chores], people, 12)
    assert all(abs(n) < 1 for p in periods for n in p.closing.accounts["Silent"].values())


@pytest.mark.parametrize("kind", ["chores", "goods"])
def test_a_debt_is_repaid_though_the_items_divide_evenly(kind):
    people = [{"name": "A", "carried": -2}, {"name": "B", "carried": 2}, "C"]
    periods = rota(list("xyz"), people, 4, kind)
    assert [period.guarantee for period in periods] == ["prop1"] * 2 + ["balanced"] * 2
    assert all(period.fair for period in periods)
    assert [periods[1].closing.balance(name) for name in "ABC"] == [0, 0, 0]


def test_a_debt_that_balanced_periods_can_repay_leaves_them_balanced():
    periods = rota(
        list("wxyz"), [{"name": "A", "carried": -2}, {"name": "B", "carried": 2}, "C"], 6
    )
    assert {period.guarantee for period in periods} == {"balanced"}
    assert periods[-1].closing.balance("B") == 0


def test_a_chore_that_nobody_there_can_do_is_open_and_the_rest_are_shared():
    people = [{"name": name, "cannot": ["Mow"]} for name in "AB"]
    [period] = rota(["Mow", "Cook", "Shop"], [*people, {"name": "C", "from": "2027-06-01"}], 1)
    assert [duty.item for duty in period.open] == ["Mow"]
    assert [len(own) for own in period.allocation.values()] == [1, 1, 0]


def test_turns_in_a_plain_rota_count_towards_the_balance():
    periods = rota([{"name": "Bins", "to": ["B", "A"]}, "Cook"], list("AB"), 4)
    assert [period.allocation["B"] for period in periods] == [["Bins"], ["Cook"]] * 2


def test_someone_who_is_never_free_in_a_period_still_owes_their_share():
    busy = {"name": "A", "unavailable": [{"from": "2027-01-04", "until": "2027-01-10"}]}
    periods = rota(["Cook", "Shop"], [busy, "B"], 2)
    assert [len(period.allocation["A"]) for period in periods] == [0, 2]
