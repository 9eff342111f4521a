import pytest

import evenhand
from tests.formats.mapping.sheets import calendar, read
from tests.formats.test_absences import absent


@pytest.mark.parametrize(
    ("heading", "yes", "no"),
    [("Approved?", "Yes", "No"), ("Status", "Approved", "Cancelled by employee")],
)
def test_leave_that_was_not_granted_is_left_out(heading, yes, no):
    rows = f"Uma,2027-05-17,2027-05-19,{yes}\nVic,2027-06-17,2027-06-19,{no}"
    reading = read(f"Name,Leave from,Leave to,{heading}\n{rows}", "absences")
    assert list(absent(reading, "away")) == ["Uma"]


def test_a_second_spell_in_a_row_is_asked_about():
    sheet = "Name,From 1,To 1,From 2,To 2\nUma,2027-05-17,2027-05-19,2027-06-17,2027-06-19"
    with pytest.raises(evenhand.BadInput, match="more leave"):
        read(sheet, "absences")


def test_a_turn_on_call_is_no_leave():
    titles = ["On call - Uma", "On call - Vic", "Annual leave - Wes"]
    events = (f"DTSTART;VALUE=DATE:2027051{n}\nSUMMARY:{t}" for n, t in enumerate(titles))
    assert list(absent(read(calendar(*events), "absences"), "away")) == ["Wes"]
