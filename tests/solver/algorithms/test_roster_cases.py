"""Rosters of the kinds that people ask for, over enough periods to show that they stay even."""

from collections import Counter
from itertools import pairwise

from tests.solver.algorithms.rosters import drift, on, rota

NAMES = ["Ines", "Jon", "Kai", "Lou", "Mo", "Noor", "Oli", "Pia", "Quin", "Rui"]


def sound(periods):
    """Whether every period is balanced, covered, within the rules and searched to its end."""
    return all(
        p.fair and p.guarantee == "balanced" and not (p.open or p.cut_short) for p in periods
    )


def holders(periods, item=None):
    return [d.person for period in periods for d in period.duties if item in (None, d.item)]


def weekend_drift(periods):
    return max(abs(effort) for p in periods for effort in p.closing.weekends.values())


def furthest_account(periods, names):
    accounts = periods[-1].closing.accounts
    return max(abs(copies) for name in names for copies in accounts[name].values())


def test_a_house_with_long_and_short_chores_stays_within_half_the_longest():
    items = [
        {"name": "Cook", "effort": 150, "when": on("MO,WE,FR,SU", "17:00", 150)},
        {"name": "Dishes", "effort": 45, "when": on("MO,WE,FR,SU", "19:00", 45)},
        {"name": "Bins", "effort": 15, "when": on("TH")},
        {"name": "Floors", "effort": 60, "count": 2},
        {"name": "Plants", "effort": 15},
    ]
    people = [
        {"name": "Ines", "ranking": ["Cook", "*", "Floors"], "unavailable": [on("WE")]},
        {"name": "Jon", "ranking": ["Dishes", "Plants", "*", "Cook"], "share": "1/2"},
        {"name": "Kai", "ranking": ["Floors", "*", "Dishes"], "cannot": ["Bins"]},
        {"name": "Lou", "away": [{"from": "2027-01-20", "until": "2027-02-02"}]},
        {"name": "Mo"},
    ]
    periods = rota(8, items, people, rules=[{"what": "Cook", "max": 1, "days": 3}])
    assert sound(periods)
    assert drift(periods) <= 75
    assert furthest_account(periods, ["Lou", "Mo"]) <= 1
    cooks = Counter(holders(periods, "Cook"))
    assert cooks["Ines"] > 4 * cooks["Jon"]


def test_on_call_stays_even_as_people_join_and_leave_in_mid_week():
    people = [
        {"name": "Ines", "until": "2027-04-07"},
        {"name": "Jon", "from": "2027-03-18"},
        {"name": "Kai", "away": [{"from": "2027-03-24", "until": "2027-04-03"}]},
        "Lou",
        "Mo",
    ]
    items = [{"name": "Pager", "when": {"at": "08:00", "minutes": 1440}}]
    periods = rota(12, items, people, "2027-03-01T08:00", rules=[{"rest_hours": 20}])
    assert sound(periods)
    assert drift(periods) <= 1
    assert weekend_drift(periods) <= 1.5
    assert all(one != next_ for one, next_ in pairwise(holders(periods)))


def test_days_nights_and_weekends_all_go_round():
    items = [
        {"name": "Day", "effort": 12, "when": {"at": "08:00", "minutes": 720}},
        {"name": "Night", "effort": 12, "when": {"at": "20:00", "minutes": 720}},
    ]
    rules = [{"rest_hours": 12}, {"max": 4, "days": 7}, {"what": "Night", "max": 2, "days": 4}]
    people = [{"name": "Ines", "unavailable": [on("TU")]}, *NAMES[1:5]]
    periods = rota(6, items, people, rules=rules)
    assert sound(periods)
    assert drift(periods) <= 12
    assert furthest_account(periods, NAMES[:5]) <= 1.5
    assert weekend_drift(periods) <= 24


def test_volunteers_serve_together_apart_and_with_a_key_holder():
    items = [
        {"name": "Door", "count": 2, "when": on("SA", "09:00", 120)},
        {"name": "Till", "count": 2, "when": on("SA", "10:00", 120)},
    ]
    people = [{"name": name, "groups": ["Keys"] * (n > 6)} for n, name in enumerate(NAMES)]
    rules = [
        {"together": ["Ines", "Jon"]},
        {"apart": ["Kai", "Lou"]},
        {"what": "Till", "needs": "Keys"},
        {"max": 2, "days": 21},
    ]
    periods = rota(3, items, people, "2027-01-01T00:00", "FREQ=MONTHLY", rules=rules)
    assert sound(periods)
    assert drift(periods) <= 1.5
    days = {n: {d.day for p in periods for d in p.duties if d.person == n} for n in NAMES}
    assert days["Ines"] == days["Jon"]
    assert not days["Kai"] & days["Lou"]


def test_those_who_have_not_ranked_get_their_share_of_each_chore():
    efforts = {"Loo": 25, "Oven": 70, "Stairs": 40, "Market": 100, "Post": 10}
    items = [{"name": name, "effort": effort} for name, effort in efforts.items()]
    people = [{"name": "Ines", "ranking": ["Post", "*", "Loo"]}, "Jon", "Kai"]
    periods = rota(15, items, people)
    assert sound(periods)
    assert furthest_account(periods, ["Jon", "Kai"]) <= 2


def test_someone_who_does_not_mind_takes_what_the_others_want_least():
    items = [{"name": "Loo", "effort": 30}, {"name": "Post", "effort": 30, "when": on("MO")}]
    people = [{"name": "Ines", "ranking": ["Post", "Loo"]}, {"name": "Jon", "ranking": ["*"]}]
    assert holders(rota(4, items, people), "Loo") == ["Jon"] * 4


def test_seven_people_take_turns_at_weekends_and_never_cook_two_days_running():
    periods = rota(7, [{"name": "Cook", "when": {"rrule": "FREQ=DAILY"}}], NAMES[:7])
    assert drift(periods) == 0
    assert Counter(d.person for p in periods for d in p.duties if d.at_weekend) == dict.fromkeys(
        NAMES[:7], 2
    )
    assert all(one != next_ for one, next_ in pairwise(holders(periods)))


def test_a_weekday_chore_among_three_is_a_plain_cycle():
    turns = holders(rota(4, [{"name": "Post", "when": on("MO,TU,WE,TH,FR")}], NAMES[:3]))
    assert turns[3:] == turns[:-3]


def test_what_is_always_someones_is_offset_by_fewer_other_chores():
    items = [{"name": "Books", "effort": 80, "to": "Ines"}]
    items += [{"name": name, "effort": 40} for name in ("Loo", "Oven", "Stairs", "Market")]
    periods = rota(6, items, NAMES[:3])
    assert holders(periods, "Books") == ["Ines"] * 6
    assert all(period.fair for period in periods)
    assert "prop1" in {period.guarantee for period in periods}
    assert drift(periods) <= 40


def test_turns_keep_their_order_and_pass_over_whoever_cannot_take_one():
    items = [
        {"name": "Bins", "when": on("MO,TH", "07:00", 30), "to": ["Kai", "Ines", "Jon"]},
        {
            "name": "Night",
            "when": {"dates": ["2027-01-17"], "at": "22:00", "minutes": 480},
            "to": "Jon",
        },
    ]
    people = [{"name": "Ines", "unavailable": [{"dates": ["2027-01-07"]}]}, "Jon", "Kai"]
    periods = rota(3, items, people, rules=[{"rest_hours": 11}])
    assert holders(periods, "Bins") == ["Kai", "Jon", "Kai", "Ines", "Kai", "Ines"]


def test_a_turn_passes_over_someone_who_would_lack_the_company_that_a_rule_asks():
    items = [{"name": "Lock up", "when": on("MO,TU"), "to": ["Ines", "Jon"]}]
    people = ["Ines", {"name": "Jon", "groups": ["Keys"]}]
    assert holders(rota(1, items, people, rules=[{"needs": "Keys"}])) == ["Jon", "Jon"]


def test_a_duty_that_nobody_can_take_is_open_and_fails_nothing_else():
    people = [{"name": n, "unavailable": [{"dates": ["2027-01-09"]}]} for n in NAMES[:3]]
    periods = rota(2, [{"name": "Walk", "when": {"rrule": "FREQ=DAILY"}}], people)
    assert [str(duty.day) for period in periods for duty in period.open] == ["2027-01-09"]
    assert all(period.fair for period in periods)


def test_one_week_does_not_use_up_the_only_person_free_for_the_next():
    items = [
        {"name": "Early", "when": on("MO", "06:00", 60)},
        {"name": "Late", "when": on("SU", "20:00", 180)},
    ]
    people = [
        {"name": "Ines", "ranking": ["Late", "Early"]},
        {"name": "Jon", "ranking": ["Early", "Late"], "unavailable": [{"dates": ["2027-01-11"]}]},
    ]
    periods = rota(2, items, people, rules=[{"rest_hours": 11}])
    assert holders(periods) == ["Ines", "Jon", "Ines", "Jon"]


def test_weeks_at_a_cottage_are_shared_and_a_gift_is_outside_the_balance():
    items = [
        {"name": "Weekend", "effort": 3, "when": on("SA")},
        {"name": "Midweek", "effort": 2, "when": on("WE")},
        {"name": "Boat", "effort": 9, "to": "Kai"},
    ]
    periods = rota(6, items, NAMES[:3], kind="goods")
    assert sound(periods)
    assert drift(periods) <= 2
    assert holders(periods, "Boat") == ["Kai"] * 6
    assert holders(periods).count("Kai") >= 6 + 3


def test_quotas_count_copies_and_leave_open_what_they_forbid():
    items = [{"name": "Mow", "effort": 60, "count": 3, "categories": ["Out"]}]
    items.append({"name": "Dust", "effort": 20, "count": 2})
    [period] = rota(1, items, NAMES[:2], quotas=[{"category": "Out", "min": 1, "max": 1}])
    assert [duty.item for duty in period.open] == ["Mow"]
    assert period.fair


def test_a_partner_in_the_next_period_is_no_company_for_this_one():
    items = [
        {"name": "Open", "when": on("MO", "07:00", 60)},
        {"name": "Close", "when": on("MO", "18:00", 60)},
    ]
    rules = [{"together": ["Ines", "Jon"]}, {"rest_hours": 24}]
    [period] = rota(1, items, NAMES[:2], "2027-01-04T12:00", rules=rules)
    assert len(period.open) == 2
