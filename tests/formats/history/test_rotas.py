"""A rota that was kept elsewhere becomes the next one."""

import json
import re
from collections import Counter
from datetime import date, timedelta
from fractions import Fraction

import pytest

import evenhand
from evenhand.formats.options import File, Options
from evenhand.formats.reader import open_problem
from tests.data import ROOT
from tests.formats.mapping.sheets import CODES, ROTAS, TODAY, advised, calendar, done, read
from tests.formats.mapping.test_proposals import HABITS, rows_in
from tests.formats.test_sheets import UNTIDY
from tests.formats.workbooks import xlsx

# These put a gap between all rows or columns, which is how a tally is told from a table.
SPACING = ("empty rows and columns", "row of dashes", "total row", "footnote")


def document(*given, **options):
    return evenhand.to_document(read(*given, **options).problem)


def whens(*given, **options):
    return {item["name"]: item["when"] for item in document(*given, **options)["items"]}


def balances(reading):
    return {person.name: person.carried for person in reading.problem.people}


def every(first, step, *turns):
    days = (date.fromisoformat(first) + timedelta(step * n) for n in range(len(turns)))
    return "\n".join(f"{day},{names}" for day, names in zip(days, turns, strict=True))


@pytest.mark.parametrize("subject", ["rota", None])
@pytest.mark.parametrize("name", ROTAS)
def test_a_rota_gives_its_duties_and_how_many_each_has_done(name, subject):
    table, duties, turns = ROTAS[name]
    reading = read(table, subject)
    assert ([*reading.problem.item_positions], done(reading)) == (duties, turns)
    even = Fraction(sum(turns.values()), len(turns))
    assert balances(reading) == {person: count - even for person, count in turns.items()}


@pytest.mark.parametrize("name", ROTAS)
def test_an_untidy_rota_reads_the_same(name):
    table, wanted = ROTAS[name][0], document(ROTAS[name][0], "rota")
    apart = "\n\n" in table or ",,Date" in table or ",,Name" in table
    for habit in [habit for habit in HABITS if not (apart and habit in SPACING)]:
        assert (habit, document(UNTIDY[habit](rows_in(table)), "rota")) == (habit, wanted)


@pytest.mark.parametrize("name", ROTAS)
def test_its_proposed_mapping_reads_the_same_when_it_is_given(name):
    table = ROTAS[name][0]
    mapping = open_problem(File(table.encode()), Options(today=TODAY)).table.to_dict()
    assert document(table, mapping=[json.dumps(mapping)]) == document(table)


def test_a_workbook_with_real_dates_and_a_merged_week_of_leave():
    days = [date(2027, 5, 3) + timedelta(n) for n in range(4)]
    rows = [["Name", *days], ["Uma", "Leave", None, None, "D"], ["Vic", "D", "D", "D", "off"]]
    reading = read(xlsx(["B2:D2"], Rota=rows), mapping=[{"scale": {"away": ["Leave"]}}])
    assert balances(reading) == {"Uma": Fraction(1, 2), "Vic": Fraction(-1, 2)}
    assert evenhand.to_document(reading.problem)["people"][0]["away"] == [
        {"from": "2027-05-03", "until": "2027-05-05"}
    ]


def test_last_terms_sheet_becomes_a_rota_that_keeps_its_habits_and_evens_out():
    problem = read(CODES).problem
    stated = evenhand.to_document(problem)
    assert stated["schedule"]["start"] == "2027-09-06T00:00"
    assert stated["rules"] == [{"max": 1, "days": 1}, {"after": "N", "not": "E"}]
    weeks = [week.to_dict()["duties"] for week in evenhand.rota(problem, 4)]
    counts = Counter(duty["person"] for week in weeks for duty in week)
    assert (counts.total(), counts.most_common(1)[0][0]) == (60, "Yan")


def test_an_unknown_code_is_asked_about_and_codes_can_be_given_names_and_hours():
    reading, [asked] = advised(CODES.replace("OFF", "R"), "rota")
    assert asked.startswith('Is "R" a shift, or a day off?')
    assert done(reading) == ROTAS["shift codes with dates across"][2]
    duties = {"E": {"name": "Early", "hours": "7am-1pm"}, "N": {"hours": "20:00-08:00"}}
    early, night = read(CODES, mapping=[{"duties": duties}]).problem.items
    assert (early.name, early.effort, night.effort, night.when[0].at.hour) == (
        "Early",
        360,
        720,
        20,
    )


@pytest.mark.parametrize(
    ("rows", "when"),
    [
        (every("2027-05-02", 7, "Uma", "Vic", "Uma"), {"rrule": "FREQ=WEEKLY;BYDAY=SU"}),
        (every("2027-05-03", 1, *["Uma", "Vic"] * 4), {"rrule": "FREQ=DAILY"}),
        (
            every("2027-05-04", 14, "Uma", "Vic", "Uma"),
            {"rrule": "FREQ=WEEKLY;INTERVAL=2", "from": "2027-05-04"},
        ),
        ("2027-05-14,Uma\n2027-06-11,Vic\n2027-07-09,Uma", {"rrule": "FREQ=MONTHLY;BYDAY=2FR"}),
        ("15/5/2027,Uma\n15/6/2027,Vic\n15/7/2027,Uma", {"rrule": "FREQ=MONTHLY;BYMONTHDAY=15"}),
        ("5/3/27,Uma\n5/10/27,Vic\n6/7/27,Uma\n6/14/27,Uma", {"rrule": "FREQ=WEEKLY;BYDAY=MO"}),
        ("Tuesday,Uma\nThursday,Vic\nFriday,Uma", {"rrule": "FREQ=WEEKLY;BYDAY=TU,TH,FR"}),
    ],
)
def test_a_duty_comes_round_as_it_always_has(rows, when):
    assert whens(f"Date,Bins\n{rows}") == {"Bins": when}


def test_hours_and_spells_come_from_the_list():
    assert whens(ROTAS["a list with hours, and a shift that was cancelled"][0])["Till"] == {
        "rrule": "FREQ=WEEKLY;BYDAY=MO,WE,TH",
        "at": "09:00",
        "minutes": 240,
    }
    assert (
        whens(ROTAS["a list with weeks, and first and last days"][0])["Hens"]["minutes"]
        == 7 * 24 * 60
    )


def test_the_past_becomes_balances_and_the_future_stays_as_written():
    rows = every("2027-08-16", 7, "Uma", "Uma", "Vic", "Vic & Wes", "closed", "Uma")
    reading = read(f"Date,Bins\n{rows}")
    assert balances(reading) == {"Uma": 1, "Vic": 0, "Wes": -1}
    weeks = [period.to_dict()["duties"] for period in evenhand.rota(reading.problem, 4)]
    assert [sorted(duty["person"] for duty in week) for week in weeks[:3]] == [
        ["Vic", "Wes"],
        [],
        ["Uma"],
    ]
    assert [duty["person"] for duty in weeks[3]] != ["Uma"]


def test_a_day_off_that_is_still_to_come_is_kept():
    people = document(
        CODES.replace("N,N,OFF,OFF,E,E,OFF", "N,N,OFF,OFF,E,E,AL"), takeover="2027-05-08"
    )["people"]
    assert people[0]["unavailable"] == [{"dates": ["2027-05-08"]}]
    assert people[1]["away"] == [{"from": "2027-05-09", "until": "2027-05-09"}]


def test_duties_that_have_their_own_people_are_kept_for_them():
    rows = every("2027-05-01", 7, *(f"{a},{b}" for a, b in zip("ABCABC", "YZYZYZ", strict=True)))
    table = "Date,Lead on call,Second on call\n" + re.sub(r"\b([A-Z])\b", r"Dr \1o", rows)
    reading = read(table)
    assert set(balances(reading).values()) == {0}
    groups = {person.name: person.groups for person in reading.problem.people}
    assert [(item.group,) for item in reading.problem.items] == [groups["Dr Ao"], groups["Dr Yo"]]
    assert balances(read(table, mapping=[{"pools": False}]))["Dr Yo"] == Fraction(3, 5)


@pytest.mark.parametrize("title", ["{}", "Pager: {}", "{} - Pager", "{} (Pager)"])
def test_a_calendar_is_a_list_of_turns(title):
    events = (
        f"DTSTART;TZID=Europe/Lisbon:202705{day}T090000\nDURATION:P7D\nSUMMARY:{title.format(name)}"
        for day, name in (("03", "Uma"), ("10", "Vic"), ("17", "Uma"))
    )
    reading = read(calendar(*events))
    stated = evenhand.to_document(reading.problem)
    assert (done(reading), stated["schedule"]["timezone"]) == (
        {"Uma": 2, "Vic": 1},
        "Europe/Lisbon",
    )
    when = {"rrule": "FREQ=WEEKLY;BYDAY=MO", "at": "09:00", "minutes": 7 * 24 * 60}
    assert stated["items"] == [{"name": "Pager", "when": when}]


def test_a_calendars_repeats_exceptions_and_cancellations_count():
    text = calendar(
        "DTSTART;VALUE=DATE:20270503\nRRULE:FREQ=WEEKLY;UNTIL=20270531\nEXDATE;VALUE=DATE:20270510\nSUMMARY:Uma",
        "DTSTART;VALUE=DATE:20270517\nRECURRENCE-ID;VALUE=DATE:20270517\nSUMMARY:Vic",
        "DTSTART;VALUE=DATE:20270607\nSTATUS:CANCELLED\nSUMMARY:Wes",
    )
    assert done(read(text.replace("UID:1", "UID:0"))) == {"Uma": 3, "Vic": 1}


@pytest.mark.parametrize(
    ("events", "fault"),
    [
        ((), "has no events"),
        (("DTSTART:soon",), "is damaged"),
        (("DTSTART:20270503T090000\nRRULE:FREQ=SECONDLY\nSUMMARY:Uma",), 'repeats of "Uma"'),
    ],
)
def test_a_calendar_that_cannot_be_read_says_why(events, fault):
    with pytest.raises(evenhand.BadInput, match=fault):
        read(calendar(*events))


def test_what_is_plainly_no_name_is_asked_about():
    table = "Date,Door\n" + every("2027-05-02", 7, "Uma", "Vic", "Staff training", "Uma")
    reading, [asked] = advised(table)
    assert asked.startswith('"Staff training" may be no name')
    assert done(reading) == {"Uma": 2, "Vic": 1}


def test_the_examples_in_the_manual_read_as_it_says():
    page = (ROOT / "docs/moving-in.md").read_text()
    (ward, leave), [mapping] = (
        re.findall(rf"```{form}\n(.*?)```", page, re.S) for form in ("csv", "json")
    )
    reading = read(ward, "rota")
    assert (balances(reading)["Uma"], balances(reading)["Yan"]) == (1.25, -2.75)
    named = read(ward.replace("OFF", "R"), mapping=[mapping]).problem
    assert [(item.name, item.effort) for item in named.items] == [("Early", 360), ("Night", 720)]
    assert len(read(leave, "absences", into=reading.problem).problem.people[0].away) == 1


def test_a_coming_night_may_run_into_a_day_off():
    hours = {"duties": {"N": {"hours": "21:00-07:00"}}}
    stated = document(CODES, takeover="2027-05-06", mapping=[hours])
    assert {"person": "Uma", "item": "N", "date": "2027-05-06"} in stated["pins"]
    assert stated["people"][0]["unavailable"] == [{"dates": ["2027-05-08"]}]
