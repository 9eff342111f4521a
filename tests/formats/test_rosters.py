import io
import json
from dataclasses import replace
from datetime import UTC, datetime

import jsonschema_rs
import openpyxl
import pytest
from icalendar import Calendar

import evenhand
from evenhand.formats.allocation import read_result
from evenhand.formats.export import Table, period_tables, result_tables, write_tables
from evenhand.formats.ical import Appointment, write_calendar
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.replacement import completed, losses
from evenhand.formats.schema import problem_schema
from evenhand.formats.template import template_tables
from tests.formats.test_export import assert_reads_back
from tests.solver.roster.by_hand import DAY, period, rota

COOK = {"rrule": "FREQ=WEEKLY;BYDAY=MO,WE", "except": ["2027-03-29"], "at": "15:30", "minutes": 180}
ROSTER = {
    "kind": "chores",
    "items": [
        {"name": "Cook", "count": 2, "categories": ["Kitchen"], "effort": 180, "when": COOK},
        {
            "name": "Mow",
            "effort": 7.5,
            "when": [
                {"dates": ["2027-01-09"], "count": 2},
                {"rrule": "FREQ=WEEKLY;BYDAY=SA", "from": "2027-04-01", "until": "2027-10-15"},
            ],
        },
        {"name": "Books", "effort": 120, "to": "Dara, Jr", "note": "=In the desk"},
        {"name": "Bins", "effort": 10, "to": ["Ada", "Bao", "Ada", "Cruz"]},
    ],
    "people": [
        {
            "name": "Ada",
            "groups": ["First aid"],
            "unavailable": [{"rrule": "FREQ=WEEKLY;BYDAY=TU"}],
        },
        {"name": "Bao", "away": [{"from": "2027-02-01", "until": "2027-02-09"}], "carried": -90},
        {"name": "Cruz", "ranking": ["*"], "groups": ["First aid"], "carried": "-7/3"},
        {"name": "Dara, Jr", "away": [{"rrule": "FREQ=MONTHLY;BYDAY=-1FR"}, {"dates": []}]},
    ],
    "schedule": {"start": "2027-01-04T00:00", "timezone": "Europe/London", "rrule": "FREQ=WEEKLY"},
    "rules": [
        {"rest_hours": 10.5},
        {"who": "First aid", "what": "Kitchen", "max": 2, "days": 7},
        {"what": "Cook", "needs": "First aid"},
        {"what": "Mow", "together": ["Bao", "Dara, Jr"]},
        {"apart": ["Ada", "Cruz"]},
    ],
    "effort_unit": "minutes",
}
ESTATE = {
    "kind": "goods",
    "items": [{"name": "Ring", "value": 6000, "to": "Ada"}, {"name": "Clock", "note": "Hall"}],
    "people": [{"name": "Ada", "max_payment": 0}, {"name": "Bao", "max_payment": 1250.5}],
    "cash": 1234.567,
    "currency": "KWD",
    "unwanted": "sell",
}


def faults(document):
    with pytest.raises(evenhand.BadInput) as error:
        evenhand.load(document)
    return [str(fault) for fault in error.value.faults]


@pytest.mark.parametrize("document", [ROSTER, ESTATE], ids=["roster", "estate"])
def test_every_field_reads_back_from_json_and_from_a_workbook(document):
    problem = evenhand.load(document)
    assert evenhand.to_document(problem) == document
    jsonschema_rs.validate(problem_schema(), document)
    assert_reads_back(problem)
    again = read_problem(File(write_tables(template_tables(problem), "xlsx"))).problem
    assert again.unanswered == problem.unanswered


def test_each_rule_reads_back_as_a_sentence():
    assert [rule.sentence() for rule in evenhand.load(ROSTER).rules] == [
        "Everyone has at least 10.5 hours of rest between duties.",
        "Everyone in First aid has at most 2 Kitchen duties in any 7 days.",
        "Every Cook duty has someone from First aid.",
        "Bao and Dara, Jr serve at Mow on the same days, and only then.",
        "Ada and Cruz never serve on the same day.",
    ]


@pytest.mark.parametrize(
    ("item", "fault"),
    [
        (
            {"effort": None},
            "items[0].effort: Give every item an effort, or none. There is none for",
        ),
        ({"effort": 0}, "items[0].effort: Expected an effort above 0"),
        ({"when": {"at": "25:00"}}, "items[0].when.at: Expected a time of day"),
        ({"when": {"minutes": 2000}}, "items[0].when.at: A duty that lasts more than a day"),
        ({"when": {"rrule": "FREQ=HOURLY"}}, "items[0].when.rrule: This rule picks whole days"),
        ({"when": []}, "items[0].when: This never occurs"),
        ({"when": {"dates": ["2026-05-01"]}}, 'items[0].when: "Cook" never occurs'),
        ({"when": [COOK, {"rrule": "FREQ=YEARLY;BYMONTH=2;BYMONTHDAY=30"}]}, "items[0].when[1]: "),
        ({"when": {"rrule": "FREQ=DAILY", "count": 4000}}, "items: The limit is 25,000 duties"),
        ({"to": "Adda"}, 'items[0].to: Unknown person "Adda". The nearest is "Ada".'),
        ({"to": "Ada"}, "items[0].to: This takes 2 different people at a time"),
    ],
)
def test_a_bad_item_is_named_with_its_place(item, fault):
    [found] = faults(ROSTER | {"items": [ROSTER["items"][0] | item, *ROSTER["items"][1:]]})
    assert found.startswith(fault)


@pytest.mark.parametrize(
    ("rules", "fault"),
    [
        ([{"rest_hours": 8, "who": "Zed"}], 'rules[0].who: Unknown person or group "Zed"'),
        ([{"rest_hours": 8, "what": "Kichen"}], 'rules[0].what: Unknown item or category "Kichen"'),
        ([{"needs": "Drivers"}], 'rules[0].needs: Unknown group "Drivers"'),
        ([{"max": 2}], "rules[0].days: This is missing."),
        ([{"max": 2, "days": 7, "rest_hours": 8}], "rules[0]: A rule has exactly one of"),
        ([{"apart": ["Ada", "ada"]}], "rules[0].apart: Name at least two different people."),
        ([{"max": 0, "days": 7}], 'rules[0]: This leaves nobody for "Cook".'),
        (
            [
                {"apart": ["Cruz", "Ada"]},
                {"together": ["Ada", "Bao"]},
                {"together": ["Bao", "Cruz"]},
            ],
            'rules[0]: This keeps Cruz and Ada apart, which contradicts "Ada and Bao serve',
        ),
        (
            [{"who": "First aid", "max": 0, "days": 1}, {"needs": "First aid"}],
            'rules[1]: "Cook" needs someone from First aid, which contradicts',
        ),
        ([{"rest_hours": 8}] * 501, "rules: The limit is 500 rules, and this has 501."),
    ],
)
def test_a_bad_rule_is_named_with_its_place(rules, fault):
    [found] = faults(ROSTER | {"rules": rules})
    assert found.startswith(fault)


def test_two_groups_cannot_both_be_needed_in_one_place():
    people = [{"name": "Ada", "groups": ["Keys"]}, {"name": "Bao", "groups": ["Van"]}]
    document = ROSTER | {
        "items": [DAY],
        "people": people,
        "rules": [{"needs": "Keys"}, {"needs": "Van"}],
    }
    assert "but has 1 place" in faults(document)[0]
    assert evenhand.load(document | {"items": [DAY | {"count": 2}]}).rules


def test_a_fault_on_a_rosters_sheet_is_named_by_its_cell():
    book = openpyxl.load_workbook(
        io.BytesIO(write_tables(template_tables(evenhand.load(ROSTER)), "xlsx"))
    )
    book["Rules"]["B3"], book["When"]["G2"] = "Kichen", "half past"
    book.save(content := io.BytesIO())
    with pytest.raises(evenhand.BadInput) as error:
        read_problem(File(content.getvalue()))
    assert [fault.place[-2:] for fault in error.value.faults] == ["G2", "B3"]


def test_a_grid_of_ranks_in_place_of_a_roster_can_keep_the_rest():
    old = evenhand.load(ROSTER)
    names = {"items": list(old.item_positions), "people": list(old.person_positions)}
    new = evenhand.load({"kind": "chores", **names})
    assert completed(new, old)[0] == replace(old, schedule=None)
    assert "These items lose their days and times: Cook and Mow." in losses(new, old)


def test_a_result_reads_back_with_its_neighbours_and_notices_a_changed_duty():
    problem = rota([DAY], rules=[{"rest_hours": 13}])
    result = period(problem, "ABCABCA", after=period(problem, "ABCABCA")).result
    stated = json.loads(json.dumps(result.to_dict()))
    again = read_result(problem, stated)
    assert (again.to_dict(), again.as_scheduled()) == (stated, True)
    assert len(again.certificate.broken_rules) == 1
    stated["duties"][0]["effort"] = 2
    assert not read_result(problem, stated).as_scheduled()


def test_a_plain_periods_result_says_that_it_is_optimal_and_reads_back():
    result = evenhand.rota(rota(["Bins", "Mop"]), 1)[0].result
    assert result.optimality.status == "optimal"
    assert read_result(result.problem, result.to_dict()).to_dict() == result.to_dict()


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_exported_roster_can_be_checked(form, tmp_path):
    found = period(rota([DAY, "Bins"]), "CAB.ABCA")
    (path := tmp_path / f"roster.{form}").write_bytes(
        write_tables(result_tables(found.result), form)
    )
    assert evenhand.check(found.problem, path).duties == found.duties


@pytest.mark.parametrize(
    ("allocation", "fault"),
    [
        ({"Ada": ["Day"]}, "occurs several times. List the duties, each with its start."),
        ({"duties": [{"item": "Day", "start": "2027-01-04T08:00"}]}, "does not start at"),
        ({"duties": [{"item": "Day", "start": "2027-01-04"}] * 2}, "given out too often"),
        (
            {"duties": [{"item": "Day", "start": "2027-01-04T08:00+01:00"}]},
            "Nobody is given Day on Tue",
        ),
    ],
)
def test_a_roster_to_check_must_account_for_each_duty(allocation, fault):
    with pytest.raises(evenhand.BadInput, match=fault):
        evenhand.check(rota([DAY]), allocation)


def test_a_workbook_does_not_show_an_outsiders_duty_as_open():
    pins = [{"item": "Day", "date": "2027-01-04", "outsider": "Agency"}]
    [found] = evenhand.rota(rota([DAY], pins=pins), 1)
    wall, _, duties = period_tables(["Ada", "Bao", "Cruz"], [(found.span, found.duties)])
    assert wall.rows[-1][0] == duties.rows[0][-1] == "Agency (outsider)"


def test_the_wall_chart_has_days_and_open_duties():
    found = period(rota([DAY]), "ABCABC.")
    wall, _, duties = period_tables(["Ada", "Bao", "Cruz"], [(found.span, found.duties)])
    assert wall.rows[0] == ("Ada", "Day on Mon 4 Jan at 07:00, Day on Thu 7 Jan at 07:00")
    assert (wall.rows[-1], len(duties.rows)) == (("(open)", "Day on Sun 10 Jan at 07:00"), 7)


@pytest.mark.parametrize("text", ["x" * 32_768, "🧹" * 16_384], ids=["letters", "emoji"])
def test_a_workbook_refuses_a_cell_that_it_would_cut(text):
    with pytest.raises(evenhand.BadInput, match="Row 2, column 1 of Rota has 32,768 characters"):
        write_tables([Table("Rota", ["Chores"], [[text]])], "xlsx")
    fits = write_tables([Table("Rota", ["Chores"], [[text[1:]]])], "xlsx")
    assert openpyxl.load_workbook(io.BytesIO(fits)).active["A2"].value == text[1:]


def test_a_feed_with_no_events_still_has_a_component():
    feed = Calendar.from_ical(write_calendar("Rota", []))
    assert ([part.name for part in feed.subcomponents], feed.events) == (["VTIMEZONE"], [])


def test_a_feed_has_each_duty_at_its_own_time_or_on_its_own_day():
    items = [{"name": "Cat", "when": {"rrule": "FREQ=WEEKLY"}}, DAY]
    cat, day, *_ = period(rota(items, start="2027-06-07T00:00")).duties
    now = datetime(2027, 6, 1, tzinfo=UTC)
    entries = [
        Appointment(d.item, d.item, d.start, d.end, now, 0, False, d.timing) for d in (cat, day)
    ]
    lines = write_calendar("Rota", entries).decode().split()
    assert [line for line in lines if line.startswith(("DTSTART", "DTEND"))] == [
        *("DTSTART;VALUE=DATE:20270607", "DTEND;VALUE=DATE:20270608"),
        *("DTSTART:20270607T060000Z", "DTEND:20270607T180000Z"),
    ]
