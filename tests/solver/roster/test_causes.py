from fractions import Fraction

import pytest

from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.explanations.causes import NOBODY_THERE, why_open
from evenhand.solver.roster.explanations.reasons import why_me
from tests.solver.roster.by_hand import DAY, period, rota

TUESDAY = [{"dates": ["2027-01-05"]}]


def test_an_open_duty_names_its_day_and_what_stops_each_person():
    late = {"name": "Late", "when": {"dates": ["2027-01-04"], "at": "15:00", "minutes": 480}}
    early = DAY | {"when": DAY["when"] | TUESDAY[0]}
    people = ["Ada", {"name": "Bao", "away": TUESDAY}, {"name": "Cruz", "cannot": ["Day"]}]
    found = period(rota([late, early], people, rules=[{"rest_hours": 11}]), "A.")
    assert found.fair
    assert found.flag == why_open(found, found.duties[1])
    assert found.flag == (
        "Day on Tue 5 Jan at 07:00 is open, because nobody can take it. Bao is away. Cruz cannot "
        "do it. Ada would have only 8 h of rest between Late on Mon 4 Jan at 15:00 and Day on "
        "Tue 5 Jan at 07:00, where the rule is 11 h."
    )


def test_a_duty_that_someone_could_take_says_so():
    assert period(rota(["Bins"])).flag == "Bins is open. Ada, Bao and Cruz could take it."


def test_with_nobody_there_one_sentence_does():
    assert period(rota([DAY], [{"name": "Ada", "from": "2027-02-01"}])).flag == NOBODY_THERE


def test_a_missed_guarantee_says_who_is_short_and_why():
    people = ["Ada", {"name": "Bao", "unavailable": [{"from": "2027-01-05"}]}]
    assert period(rota([DAY], people), "BAAAAAA").flags == (
        "Ada has 6 duties in all, where at most 4 duties is fair. Nobody else can take Day on "
        "Tue 5 Jan at 07:00. Bao is not available.",
        "Bao has 1 duty in all, where at least 3 duties is fair. Bao is not available for Day on "
        "Tue 5 Jan at 07:00, Day on Wed 6 Jan at 07:00, Day on Thu 7 Jan at 07:00 and 3 more.",
    )


def test_why_me_gives_the_plainest_reason_and_keeps_rankings_private():
    items = [{"name": "Books", "to": "Ada"}, {"name": "Bins", "to": ["Bao", "Ada"]}]
    items = [
        item | {"effort": 60} for item in (*items, *({"name": n} for n in ("Mow", "Cook", "Mop")))
    ]
    people = [
        {"name": "Ada", "ranking": ["Cook"], "cannot": ["Mow"]},
        {"name": "Bao", "carried": -200},
    ]
    found, share = period(rota(items, people), "ABBAB"), "against a share of 1 h 30 min."
    assert [why_me(found, duty) for duty in found.duties] == [
        "Books is always your job.",
        "Bins goes to Bao and Ada in turn, and this is your turn.",
        "Nobody else was free to take it within the rules.",
        f"You ranked Cook near the top. You have 1 h in this period, {share}",
        f"You were 3 h 20 min behind. You have 2 h in this period, {share}",
    ]
    assert "rank" not in why_me(found, found.duties[3], to_them=False)


def test_why_me_accounts_for_more_than_a_share():
    found = period(rota([{"name": "Mop", "effort": 60, "count": 4}]), "AABC")
    assert why_me(found, found.duties[0], to_them=False) == (
        "Without it Ada would be 20 min short of a share. Ada has 2 h in this period, against a "
        "share of 1 h 20 min, and later periods make up for the extra."
    )


@pytest.mark.parametrize(
    ("item", "unit", "balance", "said"),
    [
        ({"effort": 60}, None, 200, "3 h 20 min ahead"),
        ({"effort": 60}, None, Fraction(1, 3), "even"),
        ({"effort": 2}, "hours", Fraction(-3, 4), "45 min behind"),
        ({"effort": 12, "when": DAY["when"]}, None, 12, "12 h ahead"),
        ({"effort": 2}, "points", Fraction(4, 3), "1.33 points ahead"),
        ({}, None, -1, "1 chore behind"),
    ],
)
def test_a_balance_is_said_in_the_rotas_own_unit(item, unit, balance, said):
    assert words.balance(rota([{"name": "Mop", **item}], effort_unit=unit), balance) == said
