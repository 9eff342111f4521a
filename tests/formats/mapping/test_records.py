"""Lists of items or people, and a rota that was kept in a spreadsheet."""

from fractions import Fraction

import pytest

import evenhand
from tests.formats.test_sheets import read
from tests.formats.workbooks import xlsx

INVENTORY = """Lot no,Description,Approx. value,Qty,Notes,Left to
1,Harp,"£1,200",1,Two strings gone,Uma
2,Chair,35,4,,"""
ROTA = """Date,Day,Cook,Wash up,Notes
2027-01-04,Mon,Uma,Vic & Wes,
2027-01-05,Tue,uma (swapped),"Vic, Uma",Vic's birthday
2027-01-06,Wed,closed,-,
2027-01-07,Thu,Uma,Wes/Vic,"""


def balances(reading):
    return {person.name: person.carried for person in reading.problem.people}


def test_an_inventory_starts_a_problem_with_the_people_that_are_given():
    document = evenhand.to_document(read(INVENTORY, mapping=[{"people": ["Uma", "Vic"]}]).problem)
    assert document["items"] == [
        {"name": "Harp", "value": 1200, "to": "Uma", "note": "Two strings gone"},
        {"name": "Chair", "count": 4, "value": 35},
    ]
    assert [person["name"] for person in document["people"]] == ["Uma", "Vic"]


def test_a_bequest_to_someone_who_is_not_among_them_is_refused():
    with pytest.raises(evenhand.BadInput, match='cell B2: Unknown person "Uma"'):
        read(INVENTORY, mapping=[{"people": ["Uma Lee"]}])


@pytest.mark.parametrize(
    ("table", "items", "people"),
    [
        ("Chores\nMop\nCook", ["Mop", "Cook"], ["Person 1"]),
        ("Tâche,Minutes\nSol,20\nLinge,5", ["Sol", "Linge"], ["Person 1"]),
        (INVENTORY, ["Harp", "Chair"], ["Uma"]),
        ("Name,Email\nUma,uma@example.org\nVic,", ["Item 1"], ["Uma", "Vic"]),
        ("Voornaam,Achternaam\nEls,Bos\nJan,Bos", ["Item 1"], ["Els Bos", "Jan Bos"]),
    ],
)
def test_a_list_alone_starts_a_problem_and_says_what_it_lacks(table, items, people):
    reading = read(table)
    assert [*reading.problem.item_positions] == items
    assert [*reading.problem.person_positions] == people
    assert "The file lists no" in reading.warnings[-1].message


def test_columns_that_may_be_preferences_do_not_pass_for_a_list_of_people():
    with pytest.raises(evenhand.BadInput, match='What is in "Hopes"'):
        read("Person,Hopes\nUma,Mop\nVic,Cook")


def test_a_rota_gives_items_people_and_how_even_it_has_been():
    reading = read(ROTA)
    assert [(item.name, item.count) for item in reading.problem.items] == [
        ("Cook", 1),
        ("Wash up", 2),
    ]
    assert balances(reading) == {"Uma": 1, "Vic": 0, "Wes": -1}
    assert "Uma has done most, 1 more than their share, and Wes least" in str(reading.warnings)


def test_someone_who_had_no_turn_owes_their_share():
    assert balances(read(ROTA, mapping=[{"people": ["Yan"]}]))["Yan"] == Fraction(-9, 4)


def test_efforts_shares_and_a_late_start_count_in_the_balances():
    workbook = xlsx(
        Rota=[["Date", "Cook", "Bins"], ["2027-01-04", "Uma", "Vic"], ["2027-01-11", "Wes", "Uma"]],
        Items=[["Item", "Effort"], ["Cook", 50], ["Bins", 10]],
        People=[["Person", "Share", "From"], ["Uma", 2], ["Vic", 1], ["Wes", 1, "2027-01-10"]],
    )
    assert balances(read(workbook)) == {"Uma": -10, "Vic": -25, "Wes": 35}


@pytest.mark.parametrize(
    "table",
    [
        "Semaine,Cuisine,Sol\n1,Uma,Vic\n2,Vic,Uma\n3,Uma,Uma",
        "Datum;Kochen;Müll\nMo 04.01.;Uma;Vic\nDi 05.01.;Vic;Uma\nMi 06.01.;Uma;Uma",
        ",Cook,Mop\nw/c 4 Jan,Uma,Vic\nw/c 11 Jan,Vic,Uma\nw/c 18 Jan,Uma,Uma",
        "Chore,4 Jan,11 Jan,18 Jan\nCook,Uma,Vic,Uma\nMop,Vic,Uma,Uma",
        "Date,Task,Who\n4/1/27,Cook,Uma\n,Mop,Uma\n5/1/27,Cook,Vic\n6/1/27,Mop,Uma",
    ],
)
def test_a_rota_may_be_laid_out_otherwise(table):
    assert balances(read(table)) == {"Uma": 1, "Vic": -1}


@pytest.mark.parametrize(
    ("first", "second", "neither"),
    [
        ("Cook", "Bins", ""),
        ("Early", "Night", "OFF"),
        ("Früh", "Spät", "Urlaub"),
        ("9-5", "5-11pm", "-"),
    ],
)
def test_a_rota_may_have_its_people_across_the_top(first, second, neither):
    reading = read(
        f"Date,Uma,Vic,Wes\n2027-01-04,{first},{second},{neither}\n"
        f"2027-01-05,{second},{neither},{first}\n2027-01-06,{first} & {second},{neither},{neither}"
    )
    assert [item.name for item in reading.problem.items] == [first, second]
    assert balances(reading) == {"Uma": 2, "Vic": -1, "Wes": -1}


@pytest.mark.parametrize(("first", "second", "neither"), [("D", "L", ""), ("Oak", "Elm", "off")])
def test_a_rota_that_could_be_either_way_round_asks_and_takes_the_answer(first, second, neither):
    table = (
        f"Date,Uma,Vic,Wes\n2027-01-04,{first},{second},{neither}\n"
        f"2027-01-05,{second},{neither},{first}\n2027-01-06,{first},{second},{neither}"
    )
    with pytest.raises(evenhand.BadInput, match='"Uma", "Vic" and "Wes" people, or duties'):
        read(table)
    people, duties = (
        read(table, mapping=[{"columns": dict.fromkeys(["Uma", "Vic", "Wes"], role)}])
        for role in ("duties", "duty")
    )
    assert balances(people) == {"Uma": 1, "Vic": 0, "Wes": -1}
    assert balances(duties) == {first: 0, second: 0}


def test_a_rota_with_no_sign_of_which_way_round_it_is_says_what_was_assumed():
    table = "Date,Oak,Elm\n2027-01-04,Uma,Vic\n2027-01-05,Vic,Uma"
    assert '"Oak" and "Elm" were taken as duties' in read(table).warnings[0].message
    assert balances(read(table, mapping=[{"people": ["Oak", "Elm"]}])) == {"Oak": 0, "Elm": 0}


def test_names_on_separate_lines_of_a_cell_are_separate_people():
    table = f"{ROTA}\n2027-01-08,Fri,Vic,Wes,".replace("Wes", "Wes Lee")
    found = balances(read(table.replace("Vic & Wes Lee", '"Vic\nWes Lee"')))
    assert found == balances(read(table))
    assert list(found) == ["Uma", "Vic", "Wes Lee"]


def test_a_remark_in_a_long_rota_is_not_taken_for_a_person():
    names = ["Uma", "Vic"] * 6 + ["Xmas"]
    table = "Week,On call\n" + "\n".join(f"{n},{name}" for n, name in enumerate(names, start=1))
    with pytest.raises(evenhand.BadInput, match='cell B14: "Xmas" had only one turn'):
        read(table)
    assert balances(read(table, mapping=[{"scale": {"unranked": ["Xmas"]}}])) == {
        "Uma": 0,
        "Vic": 0,
    }


def test_whoever_seems_to_have_joined_late_is_pointed_out():
    names = ["Uma", "Vic"] * 6 + ["Wes", "Uma", "Vic"] * 2
    table = "Week,On call\n" + "\n".join(f"{n},{name}" for n, name in enumerate(names, start=1))
    assert '"Wes" appears only from "13" to "16"' in read(table).warnings[-1].message
