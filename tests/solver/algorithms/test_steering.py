"""Pins, wishes, tallies, pools, places, breaks and busy times, each through the search."""

import json
from collections import Counter
from datetime import date, datetime
from fractions import Fraction

import pytest

import evenhand
from evenhand.formats.document import read_edited
from evenhand.solver.algorithms.rota import solve_period
from evenhand.solver.recurrence import Span, spans
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.explanations.causes import why_lost
from evenhand.solver.roster.explanations.reasons import why_me
from evenhand.solver.roster.request import PeriodRequest
from tests.solver.algorithms.rosters import document, drift, on, rota

WEEK = "MO,TU,WE,TH,FR,SA,SU"
DESK = {"name": "Desk", "when": on("MO,TU,WE,TH,FR,SA", "09:00", 480)}
THREE = ["Ines", "Jon", "Kai"]
SIX = [*THREE, "Lou", "Mo", "Noor"]


def holder(period, day):
    return next(duty for duty in period.duties if duty.day == date(2027, 1, day))


def refusal(*parts, **more):
    with pytest.raises(evenhand.BadInput) as error:
        evenhand.load(document(*parts, **more))
    return str(error.value.faults[0])


def pin(day, **more):
    return {"item": "Desk", "date": f"2027-01-{day:02}", **more}


def test_pins_hold_and_the_rest_is_shared_around_them():
    pins = [pin(4, person="Ines"), pin(5, person="Ines"), pin(6, outsider="Agency"), pin(7)]
    [period] = rota(1, [DESK], THREE, pins=pins)
    assert period.allocation == {"Ines": ["Desk"] * 2, "Jon": ["Desk"], "Kai": ["Desk"]}
    assert holder(period, 6).to_dict()["outsider"] == "Agency"
    assert period.open == [holder(period, 7)]
    assert period.closing.balances == {
        "Ines": Fraction(2, 3),
        "Jon": Fraction(-1, 3),
        "Kai": Fraction(-1, 3),
    }
    assert period.flags == ("Desk on Thu 7 Jan at 09:00 is open, as a pin asks.",)
    assert why_me(period, holder(period, 4)) == "It was given to you by hand."


def test_a_pin_that_breaks_a_rule_needs_a_reason_and_is_then_an_exception():
    rules, pins = [{"max": 1, "days": 2}], [pin(4, person="Ines"), pin(5, person="Ines")]
    assert refusal([DESK], THREE, rules=rules, pins=pins) == (
        "pins[1]: Ines would have 2 duties in the 2 days from Mon 4 Jan, where the most is 1. "
        "Give the pin a reason to make it an exception."
    )
    pins[1]["reason"] = "Training"
    [period] = rota(1, [DESK], THREE, rules=rules, pins=pins)
    certificate = period.to_dict()["certificate"]
    assert (certificate["fair"], certificate["broken_rules"]) == (True, [])
    assert [(e["rule"], e["reason"]) for e in certificate["exceptions"]] == [(0, "Training")]


@pytest.mark.parametrize(
    ("pins", "fault"),
    [
        ([pin(10, person="Jon")], 'pins[0].date: "Desk" does not occur on 2027-01-10.'),
        ([pin(4, person="Jon"), pin(4, person="Kai")], "pins[1]: Other pins have all the places"),
        (
            [pin(6, person="Ines")],
            "pins[0]: Ines would have Desk on Wed 6 Jan at 09:00, but is away",
        ),
        ([pin(4, person="Jo")], 'pins[0].person: Unknown person "Jo"'),
    ],
)
def test_a_pin_that_cannot_hold_is_named(pins, fault):
    people = [{"name": "Ines", "away": [{"dates": ["2027-01-06"]}]}, "Jon", "Kai"]
    assert refusal([DESK], people, pins=pins).startswith(fault)


@pytest.mark.parametrize("bound", [{"max": 2}, {"min": 7}])
def test_a_pins_reason_excuses_only_what_the_pin_brings_about(bound):
    pins = [pin(4, person="Ines", reason="Training")]
    problem = evenhand.load(document([DESK], ["Ines"], rules=[bound | {"per": "week"}], pins=pins))
    duties = [{"item": "Desk", "person": "Ines", "start": f"2027-01-0{n}"} for n in range(4, 10)]
    certificate = evenhand.check(problem, {"duties": duties}).certificate
    assert (certificate.fair, certificate.exceptions) == (False, ())


def test_a_later_absence_overtakes_a_pin_and_the_period_says_so():
    people = [{"name": "Ines", "away": [{"dates": ["2027-01-06"]}]}, "Jon", "Kai"]
    [period] = evenhand.rota(read_edited(document([DESK], people, pins=[pin(6, person="Ines")])), 1)
    assert holder(period, 6).person in ("Jon", "Kai")
    assert period.flag.startswith("The pin of Ines to Desk on Wed 6 Jan is not kept. Ines would")


@pytest.mark.parametrize("count", [1, 2])
def test_check_reads_a_rotas_outsiders_back(count):
    item = {"name": "Desk", "when": on("MO", count=count, max=2)}
    [period] = rota(1, [item], THREE, pins=[pin(4, person="Ines"), pin(4, outsider="Agency")])
    assert evenhand.check(period.problem, period.to_dict()).period.to_dict() == period.to_dict()


def test_a_pin_in_the_next_period_is_planned_for():
    item, rules = {"name": "Desk", "when": on(WEEK)}, [{"max": 1, "days": 3}]
    periods = rota(2, [item], THREE, rules=rules, pins=[pin(11, person="Kai")])
    assert all(period.fair and not period.flags for period in periods)
    assert holder(periods[1], 11).person == "Kai"


@pytest.mark.parametrize(
    "loud",
    [
        [on("SA", want=False, weight=10)],
        [on("SA", want=False)] * 5,
        [on("SA", want=False, weight=10), on("MO,TU,WE,TH,FR", want=False)],
    ],
)
def test_asking_louder_or_more_often_gains_nothing(loud):
    people = [{"name": name, "wishes": [on("SA", want=False)]} for name in SIX]
    people[0]["wishes"] = loud
    periods = rota(12, [DESK], people)
    saturdays = Counter(
        d.person for period in periods for d in period.duties if d.day.weekday() == 5
    )
    assert drift(periods) == 0
    assert saturdays["Ines"] >= 2
    assert max(saturdays[name] for name in SIX[1:]) == 2


def test_weights_order_ones_own_wishes_and_the_certificate_lists_them():
    wishes = [on("MO,TU,WE,TH,SA", want=False, weight=5), on("FR", want=False)]
    [period] = rota(1, [DESK], [{"name": "Ines", "wishes": wishes}, *SIX[1:]])
    ines = period.to_dict()["certificate"]["people"][0]
    assert ines["wishes_lost"] == [{"date": "2027-01-08", "want": False, "weight": 1}]
    assert len(ines["wishes_met"]) == 5
    assert "fair shares" in why_lost(period, period.certificate.reports[0].lost[0])


@pytest.mark.parametrize("wisher", ["Ines", "Jon"])
def test_a_wish_counts_on_the_morning_that_ends_a_period(wisher):
    people = [{"name": n, "wishes": [on("MO", want=False)] * (n == wisher)} for n in THREE[:2]]
    item = {"name": "Desk", "when": on("MO,WE", "07:00", 480)}
    [period] = rota(1, [item], people, start="2027-01-04T09:00")
    assert holder(period, 11).person != wisher


def test_a_holiday_goes_round_though_the_totals_are_even_anyway():
    days = [{"rrule": f"FREQ=YEARLY;BYMONTH={month};BYMONTHDAY=1"} for month in (1, 5, 11)]
    even = [{"name": "New Year", "on": days[0]}]
    item = {"name": "Call", "when": days}
    periods = rota(3, [item], THREE, start="2027-01-01T00:00", rrule="FREQ=YEARLY", even=even)
    assert sorted(period.duties[0].person for period in periods) == THREE
    assert periods[-1].to_dict()["tallies"] == {"New Year": dict.fromkeys(THREE, "0")}


def test_an_item_for_a_group_falls_due_only_to_it():
    people = [{"name": "Ines", "groups": ["Keys"]}, {"name": "Jon", "groups": ["Keys"]}, "Kai"]
    [period] = rota(1, [DESK, {"name": "Lock", "for": "Keys", "when": on("MO,TU")}], people)
    assert [person.due for person in period.certificate.people] == [3, 3, 2]
    assert period.allocation["Kai"] == ["Desk", "Desk"]


@pytest.mark.parametrize("rule", [{"run": {"min": 2}}, {"whole": "weekend"}, {"whole": "week"}])
def test_a_turn_is_a_whole_block(rule):
    item = {"name": "Desk", "to": THREE[:2], "when": on(WEEK, "09:00", 480)}
    periods = rota(2, [item], THREE, rules=[rule])
    assert not any(period.flags for period in periods)
    assert {duty.person for period in periods for duty in period.duties} == {"Ines", "Jon"}


def test_someone_can_be_unavailable_for_one_item_alone():
    people = [{"name": "Ines", "unavailable": [on("MO", what="Lock")]}, "Jon"]
    items = [{"name": name, "when": on("MO")} for name in ("Lock", "Post")]
    assert rota(1, items, people)[0].allocation == {"Ines": ["Post"], "Jon": ["Lock"]}


@pytest.mark.parametrize("size", [3, 4, 5])
def test_a_shortage_is_spread_and_least_places_come_first(size):
    items = [
        {"name": "Care", "when": on(WEEK, "09:00", 480, count=3)},
        {"name": "Drugs", "when": on(WEEK, "09:00", 480, count=2, min=1)},
    ]
    [period] = rota(1, items, SIX[:size], rules=[{"max": 4, "per": "week"}])
    crews = Counter((duty.item, duty.day) for duty in period.duties if duty.person)
    care = [crews["Care", date(2027, 1, day)] for day in range(4, 11)]
    assert crews.total() == 4 * size
    assert all(crews["Drugs", date(2027, 1, day)] for day in range(4, 11))
    assert max(care) - min(care) <= 1
    assert len(crews) == min(14, 4 * size)


def test_extra_places_are_used_only_where_a_rule_calls_for_them():
    item = {"name": "Desk", "max": 2, "when": on("MO,TU,WE,TH", "09:00", 480)}
    assert not any(duty.extra for duty in rota(1, [item], THREE)[0].duties)
    problem = evenhand.load(document([item], THREE, rules=[{"min": 2, "per": "week"}]))
    result = evenhand.solve(problem)
    assert Counter(row.get("extra") for row in result.to_dict()["duties"]) == {None: 4, True: 2}
    assert result.as_scheduled()
    again = evenhand.check(problem, json.loads(json.dumps(result.to_dict())))
    assert again.certificate == result.certificate


def test_a_least_that_there_is_too_little_work_for_is_missed_by_the_least_and_named():
    rules = [{"min": 3, "per": "week"}, {"rest_hours": 8}]
    [period] = rota(1, [DESK], THREE, rules=rules)
    assert sum(breach.amount for breach in period.certificate.broken_rules) == 3
    assert not period.fair
    assert list(period.clash.eased) == [0]
    assert "Ines has 2 duties in the week from Mon 4 Jan, where the least is 3." in period.flags
    with pytest.raises(evenhand.NoFairAllocation, match="No roster that keeps every rule"):
        evenhand.solve(period.problem)


def test_rules_that_clash_are_named_with_what_easing_each_would_gain():
    rules = [{"rest_hours": 8}, {"run": {"min": 3}}, {"max": 2, "days": 4}]
    [period] = rota(1, [DESK], THREE, rrule="FREQ=WEEKLY;COUNT=1", rules=rules)
    assert len(period.open) == 4
    assert period.clash.eased == {1: (0, 0), 2: (0, 0)}
    assert period.flags[1] == (
        'Without "Everyone has at least 3 days of duty in a row.", 4 more places would be filled.'
    )


def test_a_whole_week_asks_for_no_duty_before_the_schedules_start():
    item = {"name": "Desk", "when": on(WEEK, "07:00", 480)}
    [period] = rota(1, [item], THREE, start="2027-01-04T09:00", rules=[{"whole": "week"}])
    assert not period.open


def test_a_break_has_no_duties_and_asks_for_none():
    stated = document([DESK, "Bins"], THREE, rules=[{"min": 1, "per": "week"}])
    stated["schedule"]["breaks"] = [{"from": "2027-01-08", "until": "2027-01-17"}]
    first, second, third = evenhand.rota(evenhand.load(stated), 3)
    assert [len(period.duties) for period in (first, second, third)] == [5, 0, 7]
    assert second.fair
    assert second.closing.balances == first.closing.balances


def test_days_with_no_duties_are_not_taken_for_the_rotas_start():
    item = {"name": "Desk", "when": on("FR,SA,SU", "09:00", 480)}
    periods = rota(7, [item], THREE, rrule="FREQ=DAILY", rules=[{"min": 2, "per": "week"}])
    assert sum(breach.amount for breach in periods[-1].certificate.broken_rules) == 3


def test_a_break_excuses_no_lone_day():
    stated = document([DESK], THREE, rules=[{"run": {"min": 2}}])
    stated["schedule"]["breaks"] = [{"dates": ["2027-01-06", "2027-01-08"]}]
    [period] = evenhand.rota(evenhand.load(stated), 1)
    assert [duty.day.day for duty in period.open] == [7, 9]


def test_then_is_not_met_by_an_earlier_duty_of_that_day():
    items = [
        {"name": "Backup", "when": on("MO", "12:00", 60)},
        {"name": "Desk", "when": [on("MO", "08:00", 60), on("MO", "20:00", 60)]},
    ]
    pins = [pin(4, person="Ines", at="08:00"), pin(4, person="Ines", item="Backup")]
    [period] = rota(1, items, THREE[:2], rules=[{"after": "Backup", "then": "Desk"}], pins=pins)
    assert period.duties[-1].person == "Ines"


def test_nobody_gets_a_duty_while_busy_in_another_rota():
    problem = evenhand.load(document([DESK], THREE[:2]))
    busy = [
        Span(*(datetime.fromisoformat(f"2027-01-0{end}+00:00") for end in ("4T16:59", "7T09:00")))
    ]
    request = PeriodRequest(problem, next(spans(problem.schedule)), Opening(busy={"Ines": busy}))
    assert [duty.person for duty in solve_period(request).duties] == ["Jon"] * 3 + ["Ines"] * 3


def test_optimise_pays_for_fairness_only_where_it_is_asked_to():
    costs = {"default": 10, "values": {"Ines": {"Desk": 1}}}
    people = [{"name": "Ines", "wishes": [on("MO", want=False, weight=2)]}, "Jon"]
    problem = evenhand.load(document([DESK], people, objective=costs))
    fair, cheap = evenhand.optimise(problem), evenhand.optimise(problem, "none")
    assert (fair.objective_value, fair.certificate.fair, fair.optimality.bound) == (33, True, 8)
    assert (cheap.objective_value, cheap.optimality.status) == (8, "optimal")
    assert not any(person["fair"] for person in cheap.to_dict()["certificate"]["people"])


def test_hardships_that_no_rule_forbids_are_shown_with_the_rule_that_would():
    item = {"name": "Day", "when": on(WEEK, "07:00", 480)}
    [period] = rota(1, [item], THREE)
    offered = {s.hardship: s.rule.sentence() for s in period.suggestions}
    assert offered["split_weekend"] == "Everyone has a whole weekend, or none of it."
    [period] = rota(
        1,
        [item],
        THREE,
        rules=[{"run": {"min": 2}}, {"whole": "weekend"}, {"days_off": {"min": 2}}],
    )
    assert (period.suggestions, period.certificate.blocks) == ((), {"Day": 2})


def test_a_rule_for_someone_who_is_not_there_makes_no_block():
    people = ["Ines", "Jon", {"name": "Kai", "from": "2028-01-01"}]
    [period] = rota(1, [DESK], people, rules=[{"who": "Kai", "run": {"min": 4}}])
    assert period.certificate.blocks == {}


def test_a_soft_rule_is_planned_for_across_short_periods():
    item, rules = (
        {"name": "Desk", "count": 0, "max": 3, "when": on(WEEK)},
        [{"min": 2, "per": "week", "weight": 1}],
    )
    periods = rota(7, [item], THREE, rrule="FREQ=DAILY", rules=rules)
    assert not any(period.certificate.misses for period in periods)


def test_what_can_never_hold_is_refused():
    people = [{"name": "Ines", "groups": ["Keys"]}, "Jon"]
    assert "Jon is not in it" in refusal([DESK | {"for": "Keys", "to": "Jon"}], people)
    assert "none of these has a when" in refusal(
        [DESK, "Bins"], people, rules=[{"what": "Bins", "min": 1, "per": "week"}]
    )
