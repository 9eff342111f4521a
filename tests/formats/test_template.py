"""A workbook that Evenhand writes reads back as the same problem."""

import pytest

import evenhand
from evenhand.formats.export import write_tables
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.formats.replacement import completed, losses
from evenhand.formats.template import template_tables
from tests.formats.mapping.sheets import CODES
from tests.formats.test_sheets import read

DOCUMENTS = {
    "an estate": {
        "kind": "goods",
        "items": [
            {"name": "Harp", "value": 900, "sell": True, "sold_for": 1040.5},
            {"name": "Chair", "count": 2, "value": 35, "distinct": True},
        ],
        "people": [{"name": "Uma", "ranking": ["Chair"]}, "Max"],
        "cash": 200,
        "debts": [{"name": "Funeral", "amount": 410.25}],
    },
    "places": {
        "kind": "goods",
        "items": [{"name": "Kiln", "count": 2}, "Loom"],
        "people": [{"name": "Uma", "ranking": ["Loom"]}, "Vic"],
        "each": 1,
    },
    "a roster": {
        "kind": "chores",
        "schedule": {"start": "2027-01-04T00:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
        "items": [
            {
                "name": "Night",
                "count": 2,
                "for": "Nurses",
                "min": 1,
                "max": 3,
                "when": {"at": "22:00"},
            },
            {"name": "Float", "count": 0, "max": 1, "when": {"at": "09:00"}},
        ],
        "people": [{"name": name, "groups": ["Nurses"]} for name in ("Uma", "Vic", "Wes")],
        "weights": {"open": 50, "extra": 0},
    },
}


@pytest.mark.parametrize("name", DOCUMENTS)
def test_every_field_reads_back(name):
    problem = evenhand.load(DOCUMENTS[name])
    reading = read_problem(File(write_tables(template_tables(problem), "xlsx")))
    assert evenhand.to_document(reading.problem) == evenhand.to_document(problem)
    assert reading.warnings == ()


def test_options_turn_a_table_of_choices_into_places():
    table = "Name,Choice 1,Choice 2\nUma,Kiln,Loom\nVic,Loom,Kiln"
    problem = read(table, each="1", copies=2, distinct=True).problem
    assert (problem.each, {(i.count, i.distinct) for i in problem.items}) == (1, {(2, True)})
    with pytest.raises(evenhand.BadInput, match=r"^each: "):
        read(table, each=0)


def test_a_value_below_zero_is_pointed_out_and_can_be_a_debt(tmp_path):
    (path := tmp_path / "estate.csv").write_text("Item,Value,Uma\nHarp,900,2\nCar loan,-1200,1")
    with pytest.warns(evenhand.FileWarning, match='"Car loan" is worth less than nothing'):
        assert len(evenhand.load(path, "goods").items) == 2
    document = evenhand.to_document(evenhand.load(path, "goods", negative="debts"))
    assert document["debts"] == [{"name": "Car loan", "amount": 1200}]
    assert document["people"][0]["ranking"] == ["Harp"]


def test_a_rota_that_was_taken_over_reads_back():
    problem = read(CODES, takeover="2027-05-07").problem
    assert problem.pins
    assert read_problem(File(write_tables(template_tables(problem), "xlsx"))).problem == problem


def test_new_rankings_keep_a_rotas_pins_or_say_that_they_go():
    old = read(CODES, takeover="2027-05-07").problem
    new = read("Chore,Uma,Vic,Wes,Yan\nE,1,2,1,2\nN,2,1,2,1").problem
    kept, what = completed(new, old)
    assert (kept.pins, "pinned duties" in what) == (old.pins, True)
    assert any(sentence.startswith("These pins are dropped") for sentence in losses(new, old))
