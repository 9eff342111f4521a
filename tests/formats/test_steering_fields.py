"""The fields that steer a roster: read, written, and refused with their place."""

import json

import jsonschema_rs
import pytest

import evenhand
from evenhand.formats.export import write_tables
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.schema import problem_schema
from evenhand.formats.template import template_tables
from tests.solver.algorithms.rosters import document, on

NIGHT = {
    "name": "Night",
    "for": "Nurses",
    "when": on("MO,SA,SU", "22:00", 480, min=1, count=2, max=3),
}
DAY = {
    "name": "Day; long",
    "count": 0,
    "max": 2,
    "categories": ["Light"],
    "when": on("MO,TU", "07:00", 600),
}
ADA = {
    "name": "Ada",
    "groups": ["Nurses"],
    "unavailable": [on("TU", what=["Light", "Night"])],
    "wishes": [
        {"dates": ["2027-03-13"], "want": False, "weight": 2.5},
        on("MO", want=True, what="Day; long"),
    ],
}
SENTENCES = {
    "Everyone has 104 to 136.5 hours of duty in each period.": {
        "min": 104,
        "max": 136.5,
        "of": "hours",
        "per": "period",
    },
    "Each of Cruz and everyone in Nurses has at most 2 weekends with a duty in any 28 days.": {
        "who": ["Cruz", "Nurses"],
        "max": 2,
        "of": "weekends",
        "days": 28,
    },
    "Everyone has 2 to 4 days of Night duty in a row.": {
        "what": "Night",
        "run": {"min": 2, "max": 4},
    },
    "Everyone has at least 2 days off in a row, from 1 Mar 2027.": {
        "days_off": {"min": 2},
        "on": {"from": "2027-03-01"},
    },
    "Everyone is kept off Day; long on the day after Night, on Sat and Sun.": {
        "after": "Night",
        "not": "Day; long",
        "on": on("SA,SU"),
    },
    "Everyone has at least 46 hours of rest after Night and before Light.": {
        "after": "Night",
        "before": "Light",
        "rest_hours": 46,
    },
    "Everyone, after Light, also has the next Night.": {"after": "Light", "then": "Night"},
    "Everyone has a whole weekend, or none of it, where that can be had (weight 3).": {
        "whole": "weekend",
        "weight": 3,
    },
    "Every duty has at least 2 from Nurses.": {"needs": "Nurses", "min": 2},
}
WARD = document(
    [NIGHT, DAY],
    [ADA, {"name": "Bao", "groups": ["Nurses"]}, {"name": "Cruz"}],
    rules=list(SENTENCES.values()),
    even=[
        "weekends",
        "Night",
        {"name": "May Day", "on": {"rrule": "FREQ=YEARLY;BYMONTH=5;BYMONTHDAY=1"}},
    ],
    pins=[
        {"person": "Ada", "item": "Night", "date": "2027-03-28", "reason": "Agreed"},
        {"outsider": "Agency", "item": "Night", "date": "2027-03-28", "at": "22:00"},
    ],
    weights={"open": 50},
)
WARD["schedule"]["breaks"] = [{"from": "2027-08-01", "until": "2027-08-14"}]


def test_each_rule_reads_back_as_a_sentence():
    assert [rule.sentence() for rule in evenhand.load(WARD).rules] == list(SENTENCES)


def test_a_document_and_a_workbook_lose_nothing():
    problem = evenhand.load(WARD)
    written = json.loads(json.dumps(evenhand.to_document(problem)))
    assert written == WARD
    jsonschema_rs.validate(problem_schema(), written)
    assert read_problem(File(write_tables(template_tables(problem), "xlsx"))).problem == problem


@pytest.mark.parametrize(
    ("change", "fault"),
    [
        (
            {"rules": [{"run": {"min": 4, "max": 2}}]},
            "rules[0].run: The min, 4, is above the max, 2.",
        ),
        ({"rules": [{"run": {}}]}, "rules[0].run: Give a min, a max or both."),
        ({"rules": [{"run": 3}]}, "rules[0].run: Expected an object"),
        (
            {"rules": [{"max": 2.5, "per": "week"}]},
            "rules[0].max: Expected a whole number of duties",
        ),
        (
            {"rules": [{"max": 2, "per": "week", "days": 7}]},
            "rules[0].per: Give days or per, not both.",
        ),
        ({"rules": [{"max": 2, "per": "year"}]}, "rules[0].per: Expected week or month or period"),
        ({"rules": [{"not": "Night"}]}, "rules[0].after: This is missing."),
        (
            {"rules": [{"after": "Night", "then": "Night"}]},
            "rules[0].then: One person would have it",
        ),
        (
            {"rules": [{"whole": "weekend", "days": 7}]},
            "rules[0].days: A rule with whole has no days.",
        ),
        ({"rules": [{"whole": "week", "weight": 0}]}, "rules[0].weight: Expected a weight above 0"),
        ({"rules": [{"whole": "week", "who": []}]}, "rules[0].who: Name at least one"),
        ({"even": ["Nite"]}, 'even[0]: Unknown item or category "Nite"'),
        ({"even": [{"name": "All"}]}, "even[0]: Say which duties this counts"),
        ({"even": ["Night", "night"]}, 'even[1]: The tally "Night" is listed twice.'),
        ({"items": [NIGHT | {"for": "Nurse"}, DAY]}, 'items[0].for: Unknown group "Nurse"'),
        (
            {"items": [NIGHT | {"when": on("SU", count=0)}, DAY]},
            "items[0].when.count: Expected a whole",
        ),
        (
            {"items": [NIGHT | {"when": on("SU", count=3, max=2)}, DAY]},
            "items[0].when.max: The max must",
        ),
        (
            {"items": [NIGHT | {"when": on("SU", count=2, min=3)}, DAY]},
            "items[0].when.min: The min, 3, is above the count, 2.",
        ),
        (
            {"people": [ADA | {"wishes": [on("MO")]}, "Cruz"]},
            "people[0].wishes[0].want: This is missing.",
        ),
        (
            {"people": [ADA | {"wishes": [{"want": True}]}, "Cruz"]},
            "people[0].wishes[0]: Say which days",
        ),
    ],
)
def test_a_fault_is_named_with_its_place(change, fault):
    with pytest.raises(evenhand.BadInput) as error:
        evenhand.load(WARD | change)
    assert str(error.value.faults[0]).startswith(fault)


def test_hours_cannot_be_counted_of_duties_that_have_no_length():
    stated = document(
        [{"name": "Desk", "when": on("MO")}], ["Ada"], rules=[{"max": 8, "of": "hours", "days": 7}]
    )
    with pytest.raises(evenhand.BadInput, match=r"rules\[0\].of: Hours are counted from minutes"):
        evenhand.load(stated)
