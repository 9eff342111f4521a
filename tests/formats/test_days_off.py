import pytest

from tests.formats.mapping.sheets import done, read


@pytest.mark.parametrize(
    "sheet",
    [
        "Shift,3 May 2027,4 May 2027,5 May 2027\nEarly,Uma,Vic,Uma\nLate,Vic,Uma,Wes\n"
        "Off,Wes,Wes,Vic",
        "Date,Early,Late,Off\n2027-05-03,Uma,Vic,Wes\n2027-05-04,Vic,Uma,Wes\n"
        "2027-05-05,Uma,Wes,Vic",
    ],
)
def test_a_line_of_who_is_off_is_no_duty(sheet):
    reading = read(sheet)
    assert [item.name for item in reading.problem.items] == ["Early", "Late"]
    assert done(reading) == {"Uma": 3, "Vic": 2, "Wes": 1}
