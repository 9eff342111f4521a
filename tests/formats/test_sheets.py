import csv
import datetime
import io
import re
import unicodedata
import zipfile
from fractions import Fraction

import openpyxl
import pytest

import evenhand
from evenhand.formats.options import File, Layout, Options
from evenhand.formats.reader import read_problem
from tests.data import CASES, ROOT
from tests.formats.workbooks import ods, xlsx

FILES = CASES / "files"
EXPECTED = evenhand.load(FILES / "expected.json")
LAYOUTS = ["grid", "grid-people-in-rows", "long", "choices", "form-grid", "form-ranking"]


def read(content, **options):
    content = content.encode() if isinstance(content, str) else content
    return read_problem(File(content), Options.from_words(kind="chores", **options))


def meaning(problem):
    """Everything but the order of people and items."""
    return {
        person.name: (
            share,
            dict(zip(problem.item_positions, ranks.tolist(), strict=True)),
            person.cannot,
        )
        for person, share, ranks in zip(problem.people, problem.shares, problem.ranks, strict=True)
    }


def rows_of(layout):
    return list(csv.reader(io.StringIO((FILES / f"{layout}.csv").read_text("utf-8-sig"))))


def text(rows, **dialect):
    written = io.StringIO()
    csv.writer(written, **dialect).writerows(rows)
    return written.getvalue()


@pytest.mark.parametrize("path", sorted(FILES.iterdir()), ids=lambda path: path.name)
def test_every_sample_reads_as_the_expected_problem(path):
    problem = read(path.read_bytes()).problem
    assert meaning(problem) == meaning(EXPECTED)
    assert (problem.items, list(problem.person_positions)) == (
        EXPECTED.items,
        ["Zoë", "José", "Åsa"],
    )


UNTIDY = {
    **{
        page: lambda rows, page=page: text(rows).encode(page)
        for page in ("utf-16", "utf-16-be", "utf-32", "cp1252", "mac_roman", "cp850")
    },
    **{f"separator {mark}": lambda rows, mark=mark: text(rows, delimiter=mark) for mark in ";\t|"},
    "declared separator": lambda rows: "sep=;\r\n" + text(rows, delimiter=";"),
    "old line ends": lambda rows: text(rows, lineterminator="\r"),
    "all quoted": lambda rows: text(rows, quoting=csv.QUOTE_ALL),
    "titles": lambda rows: text([["Our flat, 2027"], ["Exported", "today"], [], *rows]),
    "empty rows and columns": lambda rows: text(
        r for row in rows for r in (["", row[0], "", *row[1:], ""], [])
    ),
    "spaces": lambda rows: text([f" {cell}\u00a0" for cell in row] for row in rows),
    "decomposed accents": lambda rows: unicodedata.normalize("NFD", text(rows)),
    "reversed columns": lambda rows: text(row[::-1] for row in rows),
    "repeated header": lambda rows: text([*rows[:2], rows[0], *rows[2:]]),
    "row of dashes": lambda rows: text([*rows[:-1], ["-"] * len(rows[0]), rows[-1]]),
    "total row": lambda rows: text([*rows, ["Total"]]),
    "footnote": lambda rows: text([*rows, [], ["Ask Zoë about this"]]),
    "code fence": lambda rows: f"```csv\n{text(rows)}```",
    "xlsx with numbers as text": lambda rows: xlsx(Sheet=rows),
    "xlsx": lambda rows: xlsx(
        Sheet=[[], *([None, *(int(c) if c.isdigit() else c for c in row)] for row in rows)]
    ),
    "ods": ods,
}


@pytest.mark.parametrize("layout", LAYOUTS)
@pytest.mark.parametrize("habit", UNTIDY)
def test_a_file_as_people_save_it_is_the_same_problem(layout, habit):
    assert meaning(read(UNTIDY[habit](rows_of(layout))).problem) == meaning(EXPECTED)


def test_each_layout_is_told_from_the_others_and_can_be_insisted_on():
    assert len({read(text(rows_of(name))).read_as for name in LAYOUTS}) == 6
    for name, layout in zip(LAYOUTS, Layout, strict=True):
        assert meaning(read(text(rows_of(name)), layout=layout).problem) == meaning(EXPECTED)


def test_the_table_and_the_mapping_in_the_docs_are_read():
    docs = (ROOT / "docs/files.md").read_text()
    [table] = re.findall(r"```csv\n(.*?)```", docs, re.S)
    assert read(table).problem.people[1].cannot == ("Bins",)
    [mapping] = re.findall(r"```json\n(.*?)```", (ROOT / "docs/mappings.md").read_text(), re.S)
    answers = "Who?,Q4,Q5,Shop\nZoë,Rather not,7,OK\nJosé,Allergic,8,Love it\nTeam,1,2,3"
    zoe, jose = read(answers, mapping=[mapping]).problem.people
    assert (zoe.ranking, jose.cannot) == (("Shop", "Cook"), ("Cook",))


def test_a_grid_has_ties_blanks_bars_shares_and_details():
    problem = read(
        "Chore;A;B;Copies;Value;Category\nShare;1/3;66,5%\nw;1;x;2;1.250,50;Out\nx;1;\ny;;cannot\nNotes;3,0;2"
    ).problem
    assert problem.ranks.tolist() == [[1, 1, 3, 2], [3, 2, 3, 1]]
    assert [person.share for person in problem.people] == [Fraction(1, 3), Fraction(133, 200)]
    assert evenhand.to_document(problem)["items"][0] == {
        "name": "w",
        "count": 2,
        "categories": ["Out"],
        "value": 1250.5,
    }


@pytest.mark.parametrize(
    ("content", "place", "flag", "option"),
    [
        (",A,B\nx,1,2\ny,2,1", "cell A1", "--layout", {"layout": "items-in-rows"}),
        ("Name,A,B\nx,1,3\ny,2,1\nz,3,2", "cell A1", "--layout", {"layout": "items-in-rows"}),
        ("Item,Weight,A,B\nx,40,1,2\ny,2,2,1", "cell A1", "--layout", {"layout": "items-in-rows"}),
        ("Item,A,B\nShare,01-Mar,1\nx,1,1", "cell B2", "--share", {"shares": ["A=1/3"]}),
        (
            xlsx(S=[["Item", "A", "B"], ["Share", datetime.date(2027, 3, 1), 1], ["x", 1, 1]]),
            "sheet S, cell B2",
            "--share",
            {"shares": ["A=1/3"]},
        ),
        ("Item,A,B\nx,10,0\ny,70,5", "cell B1", "--scores", {"scores": True}),
        ("Item,Ann,ANN\nx,1,1", "cell C1", "--case", {"case": "match"}),
        ("Name,1st choice\nAnn,Cook\nANN,Shop\nBo,Cook", "cell A3", "--case", {"case": "ignore"}),
        ("Item;A;B;Value\nx;1;1;1.250", "cell D2", "--decimal", {"decimal": ","}),
        (
            xlsx(One=rows_of("grid"), Two=[["Item", "A", "B"], ["x", 1, 1]]),
            "file",
            "--sheet",
            {"sheet": "two"},
        ),
        ("Item,Zoë,Åsa\nx,1,1".encode() + b"\xe9", "line 2", "--encoding", None),
    ],
    ids=lambda value: value if isinstance(value, str) and len(value) < 12 else "",
)
def test_an_ambiguous_file_names_the_cell_and_the_option_that_settles_it(
    content, place, flag, option
):
    with pytest.raises(evenhand.BadInput, match=f"^{place}: .*{flag}"):
        read(content)
    assert option is None or len(read(content, **option).problem.people) == 2


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (",A,B\nx,1,3\ny,2,1\nz,3,2", "rows were taken to be items"),
        ("A,B,C\n1,1,3\n2,2,1\n3,3,2", "numbers in this column were taken as names"),
        ("Name,1st choice\nA,Toilet\nB,Toilet\nC,Toilett", 'apart from "Toilet"'),
        ("Item,A,B\nShare,2,\nx,1,1", "has no share"),
        ("Item,A,B\nShares,2,1\nx,1,2\ny,2,1", "was taken as each person's share"),
        ("Item,A,B,C\nShare,50%,25,25\nx,1,1,1", 'leaves "A" with 1/101'),
        ('{"items": ["x"], "people": [{"name": "A", "share": "50%"}, "B"]}', "Percentages are"),
        ('{"Items": ["x"], "People": [{"Name": "A", "Share": "50%"}, "B"]}', "Percentages are"),
        ("Chore,A,B\nKitchen,,\nx,1,2\ny,2,1", '"Kitchen" was taken as an item'),
        ("Item,A,Notes\nx,1,ask Bo", '"Notes" was left out'),
        ("Item,Zoë\nx,1".encode("cp1252"), "read as cp1252"),
        (xlsx(S=[["Item", "A"], ["Share", 1 / 3], ["x", 1]]), "was read as 1/3"),
    ],
    ids=lambda value: value if isinstance(value, str) and "\n" not in value else "",
)
def test_whatever_is_assumed_is_said(content, warning):
    assert warning in read(content).warnings[0].message


def test_a_name_that_starts_like_a_comment_is_kept():
    problem = read("# Exported today\nItem,A,B\n# 1,1,\n# 2,2,1").problem
    assert list(problem.item_positions) == ["# 1", "# 2"]


def test_the_reading_options_apply_to_a_document_in_memory_too():
    with pytest.warns(evenhand.FileWarning, match="Percentages are mixed"):
        problem = evenhand.load(
            {"items": ["x"], "people": ["A", "B"]}, "goods", shares={"A": "50%"}
        )
    assert problem.shares == (Fraction(1, 3), Fraction(2, 3))


def test_scores_put_the_highest_first():
    reading = read("Item,A\nx,10\ny,70\nz,", scores=True)
    assert (reading.problem.people[0].ranking, reading.warnings) == (("y", "x"), ())


def test_the_later_answer_counts_even_if_the_rows_are_sorted_otherwise():
    header, *rows = rows_of("form-grid")
    assert meaning(read(text([header, *rows[::-1]])).problem) == meaning(EXPECTED)


def test_answers_with_no_names_are_not_merged_into_one_person():
    with pytest.raises(evenhand.BadInput, match='No column is headed "Person"'):
        read(text(row[:3] + row[4:] for row in rows_of("form-ranking")))


def test_costs_and_item_details_come_from_sheets_or_from_options():
    items = [["Item", "Copies", "Value"], ["cook", 2, 12.5]]
    costs = [
        ["", *(item.name for item in EXPECTED.items)],
        *([p.name, 1, 2, 3, 4.5] for p in EXPECTED.people),
    ]
    extra = {"items": File(text(items).encode()), "costs": File(text(costs).encode())}
    for reading in (
        read(xlsx(Rankings=rows_of("grid"), Items=items, Costs=costs)),
        read((FILES / "grid.csv").read_bytes(), **extra),
        read((FILES / "expected.json").read_bytes(), **extra),
    ):
        assert (reading.problem.items[0].count, reading.problem.items[0].value) == (2, 12.5)
        assert evenhand.optimise(reading.problem).objective_value == 11.5


def test_a_column_of_numbers_that_are_no_ranks_is_left_out():
    [warning] = read("Name,Flat,a,b,c\nAnn,2,1,2,3\nBo,4,3,1,2\nCy,1,2,3,1").warnings
    assert (warning.place, "was left out" in warning.message) == ("cell B1", True)
    assert read("Name,a,b,c\nAnn,1,1,2\nBo,2,2,1\nCy,1,2,3").warnings == ()


def bombs():
    padded = io.BytesIO(xlsx(S=rows_of("grid")))
    with zipfile.ZipFile(padded, "a", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        archive.writestr("xl/padding.xml", b" " * 130 * 2**20)
    yield padded.getvalue()
    workbook, corners = openpyxl.Workbook(), io.BytesIO()
    workbook.active["A1"] = workbook.active["XFD1048576"] = "x"
    workbook.save(corners)
    yield corners.getvalue()
    yield ods([["x" * 1000]], repeat=1_000_000)
    yield b"," * 5_000_000


def test_small_files_that_unpack_to_something_huge_are_refused():
    for bomb in bombs():
        with pytest.raises(evenhand.BadInput, match=r"limit|damaged"):
            read(bomb)


@pytest.mark.parametrize(
    ("content", "people", "ranking"),
    [
        ("Name,1st choice,2nd choice\nAnn,12,14\nBo,14,12", ["Ann", "Bo"], ("12", "14")),
        ("Name,1st choice,2nd choice\nAnn,24 Dec,N/A\nBo,2A,none", ["Ann", "Bo"], ("24 Dec",)),
        ("First name,Last name,Choice 1\nAnn,Lee,x1\nAnn,Wu,x2", ["Ann Lee", "Ann Wu"], ("x1",)),
        (
            "Name of your flat,Tell us your name,Rank [a],Rank [b]\nRose,Ann,2,1",
            ["Ann"],
            ("b", "a"),
        ),
        ("Name,Years here,Rank [a],Rank [b]\nAnn,3,2,1", ["Ann"], ("b", "a")),
        (
            "Name,Happy? [p],Happy? [q],Happy? [r],Rank [a],Rank [b]\nAnn,1,2,3,2,1",
            ["Ann"],
            ("b", "a"),
        ),
        (
            "Timestamp,Name,Free? [p],Free? [q],Say [a],Say [b]\n1/4/27,Ann,Yes,No,2,1",
            ["Ann"],
            ("b", "a"),
        ),
        ('Item,Estimated value,Minutes,Ann\na,"£4,500",30,2\nb,£90,5,1', ["Ann"], ("b", "a")),
        ("Lot,Item,Ann\n1,a,2\n2,b,1", ["Ann"], ("b", "a")),
        ("Name,a,b,How long have you lived here?\nAnn,2,1,3", ["Ann"], ("b", "a")),
        ("Name,a,b,c\nAnn,1,1,\nBo,2,,1", ["Ann", "Bo"], (("a", "b"),)),
    ],
)
def test_the_extra_questions_and_odd_names_of_real_forms(content, people, ranking):
    problem = read(content).problem
    assert (list(problem.person_positions), problem.people[0].ranking) == (people, ranking)


def test_a_question_about_what_someone_cannot_do_bars_it_and_any_other_is_reported():
    reading = read(
        'Name,1st choice,Which can you not do?,Pets\nAnn,Cook,"Mow, Bins",Cat\nBo,Cook,None,'
    )
    assert [person.cannot for person in reading.problem.people] == [("Mow", "Bins"), ()]
    assert [warning.message for warning in reading.warnings] == ['The column "Pets" was left out.']


@pytest.mark.parametrize(
    ("content", "fault"),
    [
        ("Name,Rank in [a],Rank in [b],Rank out [c],Rank out [d]\nAnn,1,2,2,1", "cell D1: Both"),
        ("Name,Ann,Bo\nPiano,1,3\nClock,2,1\nVase,2,2", "cell A1: It is not clear"),
        ("Asset,A,B\nHouse,1,1\nCar,2,\nShares (BP),3,2", "cell A4: .* is ranked like an item"),
        ("Chore,A,B\nCook, clean,1,2\nMow,2,1", 'cell D1: .* for "2" in cell D2'),
        ("Item,A,B,C\nShare,50%,25%,\nx,1,1,1", 'cell D1: "C" has no share'),
    ],
)
def test_what_could_only_be_guessed_is_refused(content, fault):
    with pytest.raises(evenhand.BadInput, match=fault):
        read(content)
