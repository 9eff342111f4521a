"""Sheets that are easy to misread with no sign of it."""

import pytest

import evenhand
from evenhand.formats.amendments import read_changes
from tests.formats.mapping.sheets import calendar, done, read
from tests.formats.test_absences import absent
from tests.formats.workbooks import xlsx
from tests.wills import will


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


def test_a_debt_is_corrected_whatever_its_case():
    problem = evenhand.load(will(debts=[{"name": "Car loan", "amount": 1200}]))
    [change] = read_changes(problem, [{"type": "debt", "name": "car loan", "amount": 1100}])
    assert change.name == "Car loan"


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


def test_a_sale_stands_beside_the_ranks():
    sheet = "Item,Value,Sell,Sold for,Tom,Priya\nPiano,2500,,,1,2\nClock,700,,,2,1\n"
    problem = read(sheet + "Car,900,yes,800,3,3", kind="goods").problem
    assert [person.name for person in problem.people] == ["Tom", "Priya"]
    assert problem.item("Car").sold_for == 800


WISHES = [["Item", "Tom", "Priya"], ["Piano", 1, 2], ["Clock", 2, 1]]


def estate(**sheets):
    return read(xlsx(Wishes=WISHES, **sheets), kind="goods").problem


def test_a_total_is_no_heir_item_or_debt():
    problem = estate(
        People=[["Name", "Share"], ["Tom", "50%"], ["Priya", "50%"], ["Total", "100%"]],
        Items=[["Item", "Value"], ["Piano", 25], ["Clock", 7], ["Total", 32]],
        Debts=[["Debt", "Amount"], ["Loan", 12], ["Tax", 3], ["Total", 15]],
    )
    assert (len(problem.people), len(problem.items), len(problem.debts)) == (2, 2, 2)


def test_a_debt_is_its_amount_and_not_its_invoice():
    [debt] = estate(Debts=[["Creditor", "Invoice no.", "Amount"], ["Garage", 1042, 120]]).debts
    assert debt.amount == 120


@pytest.mark.parametrize("rows", [[["Loan", 1200]], [["Loan", 1200], ["Tax", 300]]])
def test_a_debt_is_not_taken_for_the_headings(rows):
    with pytest.raises(evenhand.BadInput, match="Debt and Amount"):
        estate(Debts=rows)


def test_the_sum_of_a_french_poll_is_nobody():
    sheet = "Nom;Bar;Caisse;Parking\nÉlise;1;0;0\nHugo;0;1;1\nInès;1;1;0\nSomme;2;2;1"
    assert len(read(sheet, scores=True).problem.people) == 3


def test_the_total_of_a_room_is_no_item():
    sheet = "Item,Value\nSofa,300\nLamp,25\nTotal lounge,325\nBed,200\nTotal estate,525"
    assert [i.name for i in read(sheet, kind="goods").problem.items] == ["Sofa", "Lamp", "Bed"]


def test_debts_among_the_goods_are_asked_about():
    with pytest.raises(evenhand.BadInput, match="a sheet called Debts"):
        read("Item,Value\nASSETS,\nCar,900\nPiano,2500\nLIABILITIES,\nCar loan,1200", kind="goods")


def test_a_column_of_swaps_is_asked_about():
    turns = ["Uma,", "Vic,Wes", "Wes,Vic", "Uma,", "Vic,", "Wes,"]
    rows = "\n".join(f"2026-10-1{day},{names}" for day, names in enumerate(turns))
    with pytest.raises(evenhand.BadInput, match="who did the duty instead"):
        read(f"Date,On call,Swapped with\n{rows}")
