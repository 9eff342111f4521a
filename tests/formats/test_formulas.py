"""The files in `cases/formulas` were calculated and saved by LibreOffice 7.4."""

import pytest

import evenhand
from evenhand.formats.options import File, Options
from evenhand.formats.reader import read_problem
from tests.data import CASES
from tests.formats.workbooks import xlsx

saved_as = pytest.mark.parametrize("suffix", ["xlsx", "ods"])


def read(content):
    return read_problem(File(content), Options(kind="chores")).problem


@saved_as
def test_formulas_give_their_values_and_may_fail_in_a_column_that_is_left_out(suffix):
    problem = read((CASES / f"formulas/sound.{suffix}").read_bytes())
    assert [person.ranking for person in problem.people] == [("Mow", "Cook"), ("Cook",)]


@saved_as
def test_a_formula_that_failed_is_not_taken_for_a_blank(suffix):
    with pytest.raises(evenhand.BadInput, match=r'sheet Ranks, cell F6: .* error "#DIV/0!"'):
        read((CASES / f"formulas/failed.{suffix}").read_bytes())


def test_an_error_that_was_pasted_as_a_value_is_not_taken_for_a_blank():
    with pytest.raises(evenhand.BadInput, match="cell B2: The formula"):
        read(xlsx(S=[["Item", "A"], ["x", "#N/A"]]))


@pytest.mark.parametrize(
    ("sheets", "place"),
    [
        ({"S": [["Item", "A"], ["x", 1], ["y", "=1+1"]]}, "sheet S, cell B3"),
        ({"S": [["Item", "A"], ["x", 1], ["=A2", 2]]}, "sheet S, cell A3"),
        ({"S": [["Item", "A", "Category"], ["x", 1, "=A2"]]}, "sheet S, cell C2"),
        (
            {"S": [["Item", "A"], ["x", 1]], "Costs": [["Item", "A"], ["x", "=5*6"]]},
            "sheet Costs, cell B2",
        ),
        (
            {"S": [["Item", "A"], ["x", 1]], "Settings": [["Seed", "=RAND()"]]},
            "sheet Settings, cell B1",
        ),
    ],
)
def test_a_formula_that_was_never_calculated_is_refused_wherever_it_is_read(sheets, place):
    with pytest.raises(evenhand.BadInput, match=f"{place}: The formula .* was never calculated"):
        read(xlsx(**sheets))
