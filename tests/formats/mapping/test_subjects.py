"""What a file is, and which of its readings is taken."""

import random

import pytest

import evenhand
from evenhand.formats.mapping.document import TableMapping
from evenhand.formats.mapping.proposal.draft import Known
from evenhand.formats.mapping.proposal.propose import propose
from evenhand.formats.mapping.proposal.readings import SHAPES
from evenhand.formats.options import Options
from evenhand.formats.sheets.delimited import delimited_sheet
from tests.formats.mapping.samples import SAMPLES, WHEN, form, grid, wants
from tests.formats.mapping.sheets import ROTAS, advised, done, read
from tests.formats.mapping.test_proposals import HABITS, rows_in
from tests.formats.test_sheets import UNTIDY
from tests.formats.workbooks import xlsx

LIKES = ("Love it,Fine,Hate it,No", "Fine,Hate it,Love it,No", "Hate it,Love it,Fine,")
PREFERENCES = {
    "a poll in another language": (
        ",Mai 2027,\n,Sa. 8,So. 9\n,10:00,10:00\nUte,OK,\nJan,(OK),OK\nStimmen,1:1:0,1:0:1",
        {"Ute": "Mai 2027 Sa. 8 10:00 ! Mai 2027 So. 9 10:00"},
    ),
    "a form in which a number names each person": (
        form("Library card number,Pick 1,Pick 2", "70211,Harp,Oboe", "70348,Oboe,Tuba"),
        {"70211": "Harp > Oboe", "70348": "Oboe > Tuba"},
    ),
    "bids from namesakes": (
        "reviewer id,reviewer name,paper #,bid\n1,Uma,7,yes\n1,Uma,8,maybe\n2,Uma,7,maybe\n"
        "2,Uma,8,yes\n3,Vic,7,yes\n3,Vic,8,maybe",
        {"Uma (1)": "7 > 8", "Uma (2)": "8 > 7", "Vic (3)": "7 > 8"},
    ),
    "a key in the margin": (
        "Chore,Uma,Vic,\nMop,2,0,0 = can't\nCook,0,1,1 = if need be\nShop,1,2,2 = love it",
        {"Uma": "Mop > Shop ! Cook", "Vic": "Shop > Cook ! Mop"},
    ),
    "grids for days with different jobs": (
        form(
            f"Name,{grid('Friday', 'Mop', 'Bar')},{grid('Sunday', 'Mop', 'Gate')},"
            f"{grid('Whenever', 'Bins', 'Hens')}",
            "Uma,Like,Dislike,Dislike,Dislike,Dislike,Like",
        ),
        {
            "Uma": "Friday [Mop] = Whenever [Hens] > "
            "Friday [Bar] = Sunday [Gate] = Sunday [Mop] = Whenever [Bins]"
        },
    ),
    "a second answer, and a box for comments": (
        "\n".join(
            [
                f"Timestamp,Name,{grid('How about', 'Mop', 'Cook', 'Shop')},More to say?",
                *(f"{WHEN[n % 3]},{name},{LIKES[n % 3]}" for n, name in enumerate("ABCDEA")),
            ]
        ),
        {"A": "Cook > Shop > Mop", "B": "Shop > Mop > Cook"},
    ),
    "preferred and available": (
        "Name,Mop,Cook\nUma,Available,Preferred\nVic,Preferred,Unavailable",
        {"Uma": "Cook > Mop", "Vic": "Mop ! Cook"},
    ),
}
RANKINGS = ("Uma,1,2,3,2,1", "Vic,3,1,2,1,2", "Wes,2,3,1,2,1")
ASKED = {
    "choices for several sessions": (
        "Camper,Am 1,Am 2,Pm 1,Pm 2\nUma,Judo,Film,Film,Choir\nVic,Film,Choir,Judo,Film",
        "more than one set of choices",
        {"Uma": "Judo > Film", "Vic": "Film > Choir"},
    ),
    "choices for numbered sessions": (
        "Name,Day 1 choice 1,Day 1 choice 2,Day 2 choice 1,Day 2 choice 2\n"
        "Uma,Judo,Film,Film,Choir\nVic,Film,Choir,Judo,Film",
        "more than one set of choices",
        {"Uma": "Judo > Film", "Vic": "Film > Choir"},
    ),
    "two rankings in one grid": (
        "\n".join(["Person,Mop,Cook,Shop,Loft,Annex", *RANKINGS]),
        "more than one ranking",
        {"Uma": "Mop > Cook > Shop", "Vic": "Cook > Shop > Mop"},
    ),
    "a ranking beside a question that asks for one": (
        form("Name,Mop,Cook,Shop,Rank the rooms - Loft,Rank the rooms - Annex", *RANKINGS),
        "more than one ranking",
        {"Uma": "Annex > Loft", "Vic": "Loft > Annex"},
    ),
    "a survey exported as codes": (
        'Q1,Q2_1,Q2_2,Q3_1,Q3_2,Q3_3\nUma,"1,2",2,9,4,4\nVic,1,"1,2,3",2,8,6',
        'Both "q3" and "q2"',
        {"Uma": "Q3_1 > Q3_2 = Q3_3", "Vic": "Q3_2 > Q3_3 > Q3_1"},
    ),
    "two tables on a sheet": (
        "Person,Mop,Cook\nUma,1,2\nVic,2,1\n\n\nPerson,Loft,Annex\nUma,2,1\nVic,1,2",
        "There are tables at",
        {"Uma": "Mop > Cook", "Vic": "Cook > Mop"},
    ),
}


@pytest.mark.parametrize("subject", ["preferences", None])
@pytest.mark.parametrize("name", PREFERENCES)
def test_preferences_are_read_with_no_question(name, subject):
    table, wanted = PREFERENCES[name]
    problem = read(table, subject).problem
    assert wanted.items() <= wants(problem).items()
    assert "Stimmen" not in problem.person_positions


@pytest.mark.parametrize("name", ASKED)
def test_a_second_set_of_answers_is_neither_merged_nor_dropped(name):
    table, question, wanted = ASKED[name]
    reading, asked = advised(table, "preferences")
    assert question in asked[0]
    assert wanted.items() <= wants(reading.problem).items()


@pytest.mark.parametrize(
    ("table", "offered"),
    [
        (
            "Name,Start,End\nUma,2027-05-03,2027-05-07\nVic,2027-05-17,2027-05-21",
            {"absences", "rota"},
        ),
        (",Uma,Vic\n2027-05-03,AM,PM\n2027-05-04,,AM\n2027-05-05,PM,", {"absences", "rota"}),
        ("2027-05-03,4\n2027-05-10,7\n2027-05-17,4\n2027-05-24,9", {"rota", "preferences"}),
        ("Task,Helper\nMop,Uma\nCook,Vic\nShop,Uma", {"rota", "items"}),
        ("Name,Mon,Tue,Wed\nUma,Judo,Film,Judo\nVic,Film,Film,Choir", {"rota", "preferences"}),
    ],
)
def test_a_table_that_could_be_two_things_is_asked_about(table, offered):
    with pytest.raises(evenhand.BadInput, match="What is this file") as asked:
        read(table)
    assert all(f"--as {subject}" in asked.value.faults[0].message for subject in offered)


def test_what_the_file_is_said_to_be_settles_it(tmp_path):
    (path := tmp_path / "turns.csv").write_text("2027-05-03,4\n2027-05-10,7\n2027-05-17,4")
    with pytest.warns(evenhand.FileWarning):
        problems = evenhand.load(path, as_="rota"), evenhand.load(path, **{"as": "rota"})
    assert [[*problem.person_positions] for problem in problems] == [["4", "7"], ["4", "7"]]
    chart = read("Task,Helper\nMop,Uma\nCook,Vic\nShop,Uma", "rota").problem
    assert ([*chart.item_positions], [*chart.person_positions]) == (
        ["Mop", "Cook", "Shop"],
        ["Uma", "Vic"],
    )


def test_a_file_that_is_not_what_it_is_said_to_be_is_refused_with_what_it_looks_like():
    with pytest.raises(evenhand.BadInput, match=r"could not be read as when .* --as preferences"):
        read("Chore,Uma,Vic\nMop,1,2\nCook,2,1", "absences")
    with pytest.raises(evenhand.BadInput, match=r"^as: Expected preferences or rota"):
        read("Chore,Uma\nMop,1", "roster")


def test_the_order_of_the_readings_makes_no_difference():
    shuffled = random.Random(0).sample(SHAPES, len(SHAPES))
    for table, *_ in [*SAMPLES.values(), *PREFERENCES.values(), *ASKED.values(), *ROTAS.values()]:
        evidence = [delimited_sheet(table)], TableMapping(), Options(), Known((), ())
        first, *others = (propose(*evidence, shapes) for shapes in (SHAPES, SHAPES[::-1], shuffled))
        assert all((t.mapping, t.questions) == (first.mapping, first.questions) for t in others)


def items(reading):
    return evenhand.to_document(reading.problem)["items"]


@pytest.mark.parametrize("subject", ["items", None])
def test_an_inventory_may_have_measurements_totals_and_repeated_names(subject):
    table = (
        "Name,Room,Width (cm),Height (cm),Qty,Unit price,Total price\n"
        "Stool,Hall,30,45,2,15,30\nClock,Hall,20,60,,200,200\nHall total,,,,,,230\n"
        "Stool,Loft,30,45,,15,15\nClock,Loft,10,12,1,35,35"
    )
    assert [(i["name"], i.get("count", 1), i["value"]) for i in items(read(table, subject))] == [
        ("Stool", 3, 15),
        ("Clock (Hall)", 1, 200),
        ("Clock (Loft)", 1, 35),
    ]
    for habit in HABITS:
        untidy = read(UNTIDY[habit](rows_in(table)), subject)
        assert (habit, items(untidy)) == (habit, items(read(table, subject)))


@pytest.mark.parametrize(
    ("table", "question", "item"),
    [
        ("Item,Purchase price,Current value\nHarp,900,400", "Which of", {"value": 900}),
        ("Item,Qty,Total value\nSpoon,6,60", "whole line, or of each copy", {"value": 60}),
    ],
)
def test_a_value_that_may_be_the_wrong_one_is_asked_about(table, question, item):
    reading, [asked] = advised(table, "items")
    assert question in asked
    assert items(reading) == [{"name": table.split("\n")[1].split(",")[0], **item}]


def test_a_merged_bequest_holds_for_each_row_and_a_merged_value_is_asked_about():
    rows = [
        ["Item", "Value", "Left to"],
        ["Harp", 900, "Uma"],
        ["Stool", 15, None],
        ["Rug", 40, None],
    ]
    people = {"mapping": [{"people": ["Uma", "Vic"]}]}
    assert [i.get("to") for i in items(read(xlsx(["C2:C3"], Things=rows), **people))] == [
        "Uma",
        "Uma",
        None,
    ]
    with pytest.raises(evenhand.BadInput, match="cell B3: This value is merged over several rows"):
        read(xlsx(["B3:B4"], Things=rows), **people)


def test_a_hidden_sheet_of_people_is_read_and_said_to_be():
    sheets = {
        "People": [["Person", "Share"], ["Uma", 3], ["Vic", 1]],
        "Old": [["Item", "A"], ["x", 1]],
    }
    reading = read(xlsx(hidden=sheets, Now=[["Item", "Uma", "Vic"], ["Mop", 1, 1]], **sheets))
    assert [person.share for person in reading.problem.people] == [3, 1]
    assert {str(warning) for warning in reading.warnings} == {
        "sheet People: This sheet is hidden, and was read.",
        "sheet Old: This sheet was left out.",
    }


def test_a_sheet_for_each_month_is_one_rota_but_not_one_set_of_preferences():
    months = {
        "May 2027": [["Name", 27, 28, 29, 30, 31], ["Uma", "D", "D", "off", "N", "N"]],
        "June 2027": [["Name", 1, 2, 3, 4, 5], ["Vic", "D", "off", "D", None, None], ["Uma", "N"]],
    }
    assert done(read(xlsx(**months))) == {"Uma": 5, "Vic": 2}
    with pytest.raises(evenhand.BadInput, match="--sheet"):
        read(xlsx(**dict.fromkeys(months, (["Chore", "Uma"], ["Mop", 1]))))


def test_a_lone_question_on_the_same_scale_is_not_dropped():
    table = form(f"Name,{grid('Friday', 'Mop', 'Bar')},Whenever [Bins]", "Uma,Like,Dislike,Like")
    reading, [asked] = advised(table)
    assert asked.startswith('Do the words under "Whenever [Bins]" count')
    assert len(reading.problem.items) == 3
