"""What the evidence settles is read, and the rest is asked."""

import csv
import io
import json
import re
import shlex

import pytest

import evenhand
from evenhand.formats.advice import for_a_page
from evenhand.formats.options import File, Options
from evenhand.formats.reader import open_problem
from tests.formats.mapping.samples import SAMPLES, form, grid, wants
from tests.formats.test_sheets import UNTIDY, read
from tests.formats.workbooks import xlsx

# Reversing columns would change what some of these tables say, and a workbook takes a process.
HABITS = [habit for habit in UNTIDY if not re.search("reversed|repeated|xlsx|ods|mac|cp8", habit)]


def rows_in(table):
    return list(csv.reader(io.StringIO(table)))


def proposal(table):
    return open_problem(File(table.encode()), Options("chores")).table.to_dict()


@pytest.mark.parametrize("name", SAMPLES)
def test_a_table_is_read_as_a_person_would_read_it(name):
    table, wanted = SAMPLES[name]
    assert wants(read(table).problem) == wanted


@pytest.mark.parametrize("name", SAMPLES)
def test_an_untidy_table_reads_the_same(name):
    table, wanted = SAMPLES[name]
    rows = [row for row in rows_in(table) if row]
    for habit in [habit for habit in HABITS if habit != "cp1252" or "Imię" not in table]:
        assert (habit, wants(read(UNTIDY[habit](rows)).problem)) == (habit, wanted)


@pytest.mark.parametrize("name", SAMPLES)
def test_the_proposed_mapping_reads_the_same_when_it_is_given(name):
    table, wanted = SAMPLES[name]
    assert wants(read(table, mapping=[json.dumps(proposal(table))]).problem) == wanted


@pytest.mark.parametrize(
    "name", [name for name in SAMPLES if not re.search("without|down|Survey|poll|Qual", name)]
)
def test_the_order_of_the_columns_does_not_matter(name):
    table, wanted = SAMPLES[name]
    rows = rows_in(table)
    turned = [(row + [""] * len(rows[0]))[: len(rows[0])][::-1] for row in rows]
    assert wants(read(UNTIDY["all quoted"](turned)).problem) == wanted


def test_a_poll_reads_the_same_from_a_workbook():
    table, wanted = SAMPLES["a poll with three rows of headings"]
    assert wants(read(xlsx(Poll=rows_in(table))).problem) == wanted


UNCLEAR = {
    "ratings with no key": (
        form(f"Name,{grid('Score each from 1 to 5', 'Mop', 'Cook')}", "Uma,5,4", "Vic,2,2"),
        "nothing says which end is wanted",
        {"Uma": "Mop > Cook", "Vic": "Cook = Mop"},
    ),
    "ratings that happen to look like ranks": (
        form(f"Name,{grid('Bewerte', 'Mop', 'Cook')}", "Uma,2,1", "Vic,1,2"),
        "nothing says which end is wanted",
        {"Uma": "Mop > Cook", "Vic": "Cook > Mop"},
    ),
    "a key in unknown words": (
        form(f"Name,{grid('Kolejność (2 = najlepsze)', 'Mop', 'Cook')}", "Uma,2,1", "Vic,1,2"),
        "nothing says which end is wanted",
        {"Uma": "Mop > Cook", "Vic": "Cook > Mop"},
    ),
    "ranks of dislike": (
        form(f"Name,{grid('Rank them, worst first', 'Mop', 'Cook')}", "Uma,2,1"),
        "nothing says which end is wanted",
        {"Uma": "Mop > Cook"},
    ),
    "unknown words": (
        "Person,Mop,Cook,Shop\nUma,Great,Yuck,Yuck\nVic,Yuck,Great,Great",
        'In what order do "Great" and "Yuck" go',
        {"Uma": "Mop > Cook = Shop", "Vic": "Cook = Shop > Mop"},
    ),
    "a word among ranks": (
        "Person,Mop,Cook\nUma,1,2\nVic,tbc,1",
        'What does "tbc" mean',
        {"Uma": "Mop > Cook", "Vic": "Cook"},
    ),
    "crosses alone": (
        "Person,Mop,Cook\nUma,x,\nVic,,x",
        "mark what is wanted, or what someone cannot take",
        {"Uma": "Mop", "Vic": "Cook"},
    ),
    "a list that may be in order": (
        form("Name,Jobs", 'Uma,"Mop, Cook"', "Vic,Cook"),
        "in order, or equally wanted",
        {"Uma": "Cook = Mop", "Vic": "Cook"},
    ),
    "a column that spoils each ranking": (
        "Person,Kitty,Mop,Cook,Shop\nUma,3,1,2,3\nVic,1,2,1,3\nWes,2,3,2,1\nYan,1,3,2,1",
        '"Kitty" are not like the rest',
        {"Uma": "Mop > Cook > Shop", "Vic": "Cook > Mop > Shop"},
    ),
    "a heading that is no day": (
        "Person,Car,Mon,Tue,Wed,Thu\nUma,yes,yes,no,no,no\nVic,no,no,yes,yes,yes",
        'days or times, unlike "Car"',
        {"Uma": "Mon > Thu = Tue = Wed"},
    ),
    "a remark or an item": (
        "Name,Choice 1,Choice 2\nUma,Loft,Annex\nVic,Annex,Loft\nWes,yurt",
        '"yurt" an item, or a way to say that any will do',
        {"Wes": "yurt"},
    ),
    "two questions on one scale": (
        form(
            f"Name,{grid('Do you enjoy', 'Mop', 'Cook')},{grid('Are you good at', 'Mop', 'Cook')}",
            "Uma,Yes,No,No,Yes",
        ),
        'Both "Do you enjoy" and "Are you good at"',
        {"Uma": "Mop > Cook"},
    ),
    "headings or ranks": (
        "Who?!x,1,2\nUma,2,1\nVic,1,2\nWes,2,1",
        "hold headings",
        {"Uma": "2 > 1"},
    ),
    "nobody's name": (
        form(grid("Rank", "Mop", "Cook"), "1,2", "2,1"),
        "Who gave these answers",
        {"Row 2": "Mop > Cook", "Row 3": "Cook > Mop"},
    ),
    "nothing but ranks": (
        "2,1,3\n3,1,2\n1,2,3",
        "Who gave",
        {"Row 1": "column B > column A > column C"},
    ),
    "items or people": ("Harp\nDesk", "a list of items, or of people", {"Person 1": ""}),
}


@pytest.mark.parametrize("name", UNCLEAR)
def test_what_is_unclear_is_asked_and_the_first_advice_settles_it(name):
    table, question, wanted = UNCLEAR[name]
    with pytest.raises(evenhand.BadInput, match=question) as asked:
        read(table)
    [fault] = asked.value.faults
    assert "--" not in for_a_page(fault.message)
    flag, *value = shlex.split(re.search(r"Pass (--scores|--mapping '.*?')", fault.message)[1])
    settled = read(table, **{flag[2:]: value or True})
    assert wanted.items() <= wants(settled.problem).items()


@pytest.mark.parametrize("name", UNCLEAR)
def test_a_proposal_with_its_questions_left_open_is_not_read(name):
    table = UNCLEAR[name][0]
    with pytest.raises(evenhand.BadInput):
        read(table, mapping=[proposal(table)])


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("ratings with a key", "highest number was read as most wanted"),
        ("worded answers", '"Like it", then "Don\'t mind", then a blank, then "Rather not"'),
        ("a column of preferences that look like ranks", "lowest number was read as most wanted"),
        ("a number that is no rank", '"Huisnummer" was left out'),
        ("a Likert grid of Microsoft Forms", '"Driving licence" was left out'),
        ("one item chosen twice", '"Judo" more than once'),
        ("ticks in one cell", "equally wanted"),
        ("choices without headings", "no row of headings"),
        ("indifference in place of a choice", "taken as not minding"),
    ],
)
def test_what_was_assumed_is_said(name, said):
    assert said in " ".join(map(str, read(SAMPLES[name][0]).warnings))


@pytest.mark.parametrize(
    ("table", "wanted"),
    [
        ("Person,Mop,Cook,Shop,Bins\nUma,-5,,2,-1\nVic,1,2,3,4", "Shop > Cook > Bins > Mop"),
        ("Person,Item,Score\nUma,Mop,-5\nUma,Shop,2\nVic,Cook,1", "Shop > * > Mop"),
    ],
)
def test_a_blank_beside_minus_points_is_pointed_out_with_advice_that_works(table, wanted):
    [warning] = [w.message for w in read(table, scores=True).warnings if "than -5" in w.message]
    advised = read(table, scores=True, mapping=[re.search("'(.*)'", warning)[1]])
    assert wants(advised.problem)["Uma"] == wanted
    assert not any("than -5" in warning.message for warning in advised.warnings)


def test_a_first_row_that_may_be_someones_choices_is_never_dropped_unsaid():
    others = "Vic,Rug,Desk,3\nWes,Rug,Lamp,2\nYan,Desk,Lamp,0"
    with pytest.raises(evenhand.BadInput, match='starts with "Uma" hold headings'):
        read(f"Uma,Harp,Desk,1\n{others}", layout="choices")
    unsure = read(f"Uma,Harp,Vase,1\n{others}", layout="choices")
    assert '"Harp" and "Vase" were taken as headings' in " ".join(map(str, unsure.warnings))
    settled = read(f"Uma,Harp,Vase,1\n{others}", layout="choices", mapping=[{"headings": []}])
    assert wants(settled.problem)["Uma"] == "Harp > Vase"


def test_a_column_that_is_empty_for_many_rows_is_still_read():
    rows = (f"P{n},1,{'2' * (n == 9_999)}" for n in range(10_000) if n % 5 == 4)
    table = "Timestamp,Name,Mop,Cook,a,b,c,d,e,f,g,h\n" + "\n".join(f",{row}" for row in rows)
    assert read(table).problem.people[-1].ranking == ("Mop", "Cook")
