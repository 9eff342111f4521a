"""Lists of leave and sheets of who is free."""

import json

import pytest
from click.testing import CliRunner

import evenhand
from evenhand.cli.files import convert
from tests.formats.mapping.sheets import advised, calendar, read
from tests.formats.mapping.test_proposals import HABITS, rows_in
from tests.formats.test_sheets import UNTIDY

SPELL = [{"from": "2027-05-17", "until": "2027-05-19"}]
LEAVE = {
    "first and last days": "Driver,start_date,end_date\nUma,2027-05-17,2027-05-19",
    "with a refusal": (
        "Applied on,Employee,Type,From,To,Status\n"
        "2/4/2027,Uma,Annual leave,17/5/2027,19/5/2027,Approved\n"
        "3/4/2027,Uma,Annual leave,24/5/2027,25/5/2027,Rejected"
    ),
    "a spell in one cell": "Who,Away\nUma,17-19 May 2027",
    "a day of return": 'Name,Leaving,Back on\nUma,"May 17, 2027","May 20, 2027"',
    "a number of days": "Name,First day,Days\nUma,17.05.2027,3",
    "a date in three columns": "Nurse,Day,Month,Year,Days\nUma,17,5,2027,3",
    "marks in a grid": "Name,16 May 2027,17 May 2027,18 May 2027,19 May 2027\nUma,,AL,AL,Sick",
}
ROTA = {
    "kind": "chores",
    "items": ["Mop"],
    "people": [{"name": "Uma", "away": [{"from": "2027-01-04", "until": "2027-01-05"}]}, "Victor"],
}


def absent(reading, field):
    people = evenhand.to_document(reading.problem)["people"]
    return {person["name"]: person[field] for person in people if field in person}


@pytest.mark.parametrize("name", LEAVE)
def test_leave_becomes_days_away_however_it_is_saved(name):
    for habit in HABITS:
        reading = read(UNTIDY[habit](rows_in(LEAVE[name])), "absences")
        assert (habit, absent(reading, "away")) == (habit, {"Uma": SPELL})


def test_a_calendar_of_leave_needs_no_telling():
    event = "DTSTART;VALUE=DATE:20270517\nDTEND;VALUE=DATE:20270520\nSUMMARY:Uma on leave"
    assert absent(read(calendar(event)), "away") == {"Uma": SPELL}


def test_dates_that_could_be_either_way_round_are_asked_about_unless_one_way_is_impossible():
    reading, [asked] = advised("Name,From,To\nUma,3/5/2027,4/6/2027", "absences")
    assert "give the day first, or the month" in asked
    assert absent(reading, "away") == {"Uma": [{"from": "2027-05-03", "until": "2027-06-04"}]}
    assert absent(read("Name,From,To\nUma,5/12/2027,6/1/2027", "absences"), "away") == {
        "Uma": [{"from": "2027-05-12", "until": "2027-06-01"}]
    }


@pytest.mark.parametrize(
    ("row", "fault"),
    [
        ("Vic,soon,", 'Expected a date .* not "soon"'),
        ("Vic,2027-05-19,2027-05-17", "before it starts"),
    ],
)
def test_a_spell_that_is_no_spell_is_refused_at_its_cell(row, fault):
    with pytest.raises(evenhand.BadInput, match=f"cell B5: .*{fault}"):
        read(LEAVE["first and last days"] + "\nUma,2027-06-01," * 2 + f"\n{row}", "absences")


@pytest.mark.parametrize(
    ("table", "questions", "days"),
    [
        (",Uma,Vic\n2027-05-17,,am\n2027-05-18,pm,both", 1, {"dates": ["2027-05-17"]}),
        ("Name,17/5/2027,18/5/2027\nUma,no,yes\nVic,yes,maybe", 0, {"dates": ["2027-05-17"]}),
        ("Name,Mon,Tue,Wed\nUma,0,1,0\nVic,1,1,1", 1, {"rrule": "FREQ=WEEKLY;BYDAY=MO,WE"}),
        (
            "Name,Date,Available\nUma,2027-05-17,No\nVic,2027-05-17,Yes",
            0,
            {"dates": ["2027-05-17"]},
        ),
    ],
)
def test_a_sheet_of_who_is_free_gives_the_other_days(table, questions, days):
    reading, asked = advised(table, "absences")
    assert (absent(reading, "unavailable"), len(asked)) == ({"Uma": [days]}, questions)
    assert reading.history == ()
    for habit in HABITS:
        untidy, _ = advised(UNTIDY[habit](rows_in(table)), "absences")
        assert (habit, untidy.problem) == (habit, reading.problem)


def test_leave_is_added_to_a_rota_once_and_strangers_are_named(tmp_path):
    (rota := tmp_path / "rota.json").write_text(json.dumps(ROTA))
    (leave := tmp_path / "leave.csv").write_text(
        "Name,From,To\nUma Okafor,2027-05-17,2027-05-19\nYan,2027-05-17,2027-05-18"
    )
    for _ in range(2):
        ran = CliRunner().invoke(convert, [str(leave), "--as", "absences", "--into", str(rota)])
        rota.write_text(ran.stdout)
    assert json.loads(ran.stdout)["people"][0]["away"] == ROTA["people"][0]["away"] + SPELL
    assert '"Uma Okafor" was taken to be Uma' in ran.stderr
    assert 'left out: "Yan"' in ran.stderr


def test_a_name_that_may_be_a_slip_is_asked_about():
    table = f"{LEAVE['first and last days']}\nViktor,2027-05-17,2027-05-18"
    reading, [asked] = advised(table, "absences", into=evenhand.load(ROTA))
    assert asked.startswith('Is "Viktor" the rota\'s "Victor"?')
    assert list(absent(reading, "away")) == ["Uma"]
