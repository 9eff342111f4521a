import pytest

from evenhand.solver.roster.breaches import Checker
from tests.solver.roster.by_hand import DAY, NIGHT, period, rota

PAIR = {
    "name": "Creche",
    "count": 2,
    "categories": ["Care"],
    "when": {"at": "10:00", "minutes": 90},
}
PEOPLE = [
    {"name": "Ada", "groups": ["First aid"]},
    {"name": "Bao", "groups": ["New"]},
    "Cruz",
    "Dara",
]


def said(found):
    return [breach.sentence for breach in found.certificate.broken_rules]


@pytest.mark.parametrize(
    ("items", "rule", "kept", "broken", "sentence"),
    [
        ([PAIR], None, "AB", "AA", "Ada has two places at Creche on Mon 4 Jan at 10:00."),
        ([DAY, PAIR, NIGHT], None, "ABCA", "AAC", "Day on Mon 4 Jan at 07:00 and Creche on Mon"),
        ([DAY], {"rest_hours": 12.5}, "ABA", "AA", "Ada has only 12 h of rest between Day on Mon"),
        ([DAY, NIGHT], {"rest_hours": 12}, "AB A", "AB B", "Bao has no rest between Night on Mon"),
        ([DAY], {"rest_hours": 13, "who": "New"}, "AA", "BB", "where the rule is 13 h."),
        ([DAY], {"max": 2, "days": 4}, "AA..A", "AA.A", "3 duties in the 4 days from Mon 4 Jan"),
        ([PAIR, NIGHT], {"max": 1, "days": 2, "what": "Care"}, "A.A ..A", "A.. A", "2 Care duties"),
        ([DAY, NIGHT], {"together": ["Ada", "Bao"]}, "AB CD", "AC B", "on Mon 4 Jan without Bao."),
        ([DAY, NIGHT], {"apart": ["Ada", "Bao"]}, "CA B", "AB", "Mon 4 Jan as well as Bao"),
        ([PAIR], {"needs": "First aid"}, "AB .. A.", "B.", "10:00 has nobody from First aid."),
        ([PAIR], {"needs": "First aid", "who": "New"}, "CD AB", "BC", "nobody from First aid."),
        ([DAY | {"to": "Ada"}], None, "A", "B", "but it is kept for Ada."),
    ],
)
def test_each_rule_is_kept_at_its_bound_and_broken_past_it(items, rule, kept, broken, sentence):
    problem = rota(items, PEOPLE, rules=[rule] if rule else [])
    assert said(period(problem, kept)) == []
    assert sentence in said(wrong := period(problem, broken))[0]
    assert (wrong.fair, sentence in wrong.flag + " ".join(said(wrong))) == (False, True)


def test_rules_leave_undated_duties_alone():
    problem = rota(["Bins", "Mop", DAY], rules=[{"rest_hours": 11}, {"max": 1, "days": 7}])
    assert said(period(problem, "AAA")) == []


def test_rules_reach_across_the_end_of_a_period_and_blame_only_the_later_one():
    problem = rota([DAY], rules=[{"max": 2, "days": 10}])
    first = period(problem, "A...A..")
    assert said(period(problem, "...A", after=first)) == []
    assert said(second := period(problem, "..A", after=first)) == [
        "Ada has 3 duties in the 10 days from Mon 4 Jan, where the most is 2."
    ]
    assert said(period(problem, "B", after=second)) == []


@pytest.mark.parametrize(("start", "hours"), [("2027-03-27T00:00", 12), ("2027-10-30T00:00", 13.5)])
def test_rest_is_in_real_hours_when_the_clocks_change(start, hours):
    [sentence] = said(period(rota([DAY], start=start, rules=[{"rest_hours": hours}]), "AA"))
    assert f"only {11 if hours == 12 else 13} h of rest" in sentence


def test_a_swap_answers_only_for_what_it_breaks():
    people = ["Ada", "Bao", {"name": "Cruz", "unavailable": [{"rrule": "FREQ=WEEKLY;BYDAY=SU"}]}]
    problem = rota([DAY], people, rules=[{"max": 1, "days": 3}])
    before = period(problem, "AAA.B.A").duties

    def would(initials):
        return [
            b.would for b in Checker(problem).new_breaches(before, period(problem, initials).duties)
        ]

    assert would("AAC.B.A") == []
    assert would("AAB.B.C") == [
        "Cruz would have Day on Sun 10 Jan at 07:00, but is not available.",
        "Bao would have 2 duties in the 3 days from Wed 6 Jan, where the most is 1.",
    ]
