import csv
import io

import openpyxl
import pytest
from hypothesis import given, settings

import evenhand
from evenhand.formats.export import result_tables, write_tables
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.template import template_tables
from tests import reference
from tests.data import example
from tests.formats.test_sheets import meaning

RISKY = ["=1+1", "+SUM(A1)", "-2", "@cmd", "Zoë"]
AWKWARD = {
    "title": "=Title",
    "kind": "goods",
    "items": [
        *RISKY,
        "Share",
        "Total",
        "007",
        {"name": "Notes", "categories": ["a, b"], "value": "0.1234567890123456789"},
    ],
    "people": [
        {
            "name": "Value",
            "share": "1/3",
            "ranking": ["Share", "*", "007"],
            "groups": ["G"],
            "from": "2027-01-01",
        },
        {
            "name": "=A1",
            "cannot": ["Total"],
            "away": [{"from": "2027-01-02", "until": "2027-01-03"}],
        },
    ],
    "quotas": [{"group": "G", "category": "a, b", "min": 0, "max": 1}],
}


def assert_reads_back(problem):
    again = read_problem(File(write_tables(template_tables(problem), "xlsx")))
    assert (meaning(again.problem), again.warnings) == (meaning(problem), ())
    documents = [evenhand.to_document(p) for p in (again.problem, problem)]
    for person in documents[0]["people"] + documents[1]["people"]:
        person.pop("ranking", None)  # The tiers are compared above, however they are written.
    assert documents[0] == documents[1]


@pytest.mark.parametrize(
    "document", [example("flat-chores"), example("inheritance"), AWKWARD], ids=lambda d: d["title"]
)
def test_the_template_reads_back_unchanged(document):
    assert_reads_back(evenhand.load(document))


@settings(max_examples=20)
@given(reference.problems(objective=True, quotas=True))
def test_any_template_reads_back_unchanged(problem):
    assert_reads_back(problem)


@pytest.fixture
def result():
    items = [{"name": name, "value": 10} for name in RISKY]
    return evenhand.lottery(evenhand.load({"kind": "goods", "items": items, "people": RISKY[:2]}))


def test_names_stay_text_in_a_workbook(result):
    workbook = openpyxl.load_workbook(io.BytesIO(write_tables(result_tables(result), "xlsx")))
    assert workbook.sheetnames == ["Allocation", "Certificate", "Odds", "Settlement", "Payments"]
    cells = [cell for sheet in workbook for row in sheet for cell in row]
    assert {cell.data_type for cell in cells} == {"s", "n"}
    assert set(RISKY) <= {cell.value for cell in cells}


def test_names_stay_text_in_a_csv_that_excel_opens_as_utf8(result):
    content = write_tables(result_tables(result), "csv", "odds")
    assert content.startswith(b"\xef\xbb\xbf")
    items = {row[1] for row in csv.reader(io.StringIO(content.decode("utf-8-sig")))}
    assert items == {"Item", "'=1+1", "'+SUM(A1)", "'-2", "'@cmd", "Zoë"}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_exported_allocation_can_be_checked(result, form, tmp_path):
    (path := tmp_path / f"allocation.{form}").write_bytes(write_tables(result_tables(result), form))
    assert evenhand.check(result.problem, path).allocation == result.allocation
