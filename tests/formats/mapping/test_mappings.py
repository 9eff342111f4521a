"""A mapping that is given, whole or in part."""

import json

import pytest
from click.testing import CliRunner

import evenhand
from evenhand.cli.files import convert
from tests.formats.mapping.samples import SAMPLES, form, wants
from tests.formats.test_sheets import read

TABLE = "Kuka,Ikä,Tiski,Pyykki,Roskat\nAino,2,jee,plääh,-9\nEero,1,plääh,,jee\nYht.,3,,,"
MAPPING = {
    "columns": {
        "kuka": "person",
        "column B": "share",
        "Tiski": {"role": "answers", "name": "Astiat"},
    },
    "rows": {"Yht.": "ignore"},
    "scale": {"order": ["jee", "", "plääh"], "cannot": [-9]},
}
WANTED = {"Aino": "Astiat > Pyykki ! Roskat", "Eero": "Roskat > Pyykki > Astiat"}


def test_a_mapping_settles_a_table_that_has_no_known_word(tmp_path):
    (table := tmp_path / "table.csv").write_text(TABLE)
    (mapping := tmp_path / "mapping.json").write_text(json.dumps(MAPPING))
    for given in (MAPPING, mapping):
        problem = evenhand.load(table, "chores", mapping=given)
        assert (wants(problem), [person.share for person in problem.people]) == (WANTED, [2, 1])


def test_the_command_line_shows_a_proposal_and_takes_it_back_with_its_answers(tmp_path):
    (table := tmp_path / "table.csv").write_text("Person,Mop,Cook\nUma,9,4\nVic,3,3")

    def run(*flags):
        return CliRunner().invoke(convert, [str(table), "--kind", "chores", *flags])

    shown = run("--show-mapping")
    assert "Question: cell B1: The answers run from 3 to 9" in shown.stderr
    assert json.loads(shown.stdout) == {
        "headings": [1],
        "columns": {"Person": "person", "Mop": "answers", "Cook": "answers"},
        "scale": {"numbers": None},
    }
    (mapping := tmp_path / "mapping.json").write_text(shown.stdout)
    answered = run("--mapping", str(mapping), "--mapping", '{"scale": {"numbers": "lowest first"}}')
    assert json.loads(answered.stdout)["people"][0]["ranking"] == ["Cook", "Mop"]


@pytest.mark.parametrize(
    ("mapping", "fault"),
    [
        ("{", "mapping: The mapping is not JSON"),
        ("[]", "mapping: A mapping is an object"),
        ({"colums": {}}, 'mapping.colums: Unknown field "colums". The nearest is "columns"'),
        ({"columns": {"Kuka": "boss"}}, r'mapping.columns\["Kuka"\]: "boss" is no role'),
        ({"columns": {"Kukka": "person"}}, 'no column "Kukka". It has "Kuka"'),
        ({"headings": [9]}, "nothing in row 9"),
        ({"scale": {"order": ["jee"], "cannot": ["JEE"]}}, '"JEE" is on the scale twice'),
        ({"columns": {"Kuka": "item", "Ikä": "item"}}, 'Only one column can have the role "item"'),
        ({"columns": {"Kuka": "item", "Ikä": "choice 1"}}, '"item" and "choice" cannot'),
    ],
)
def test_a_wrong_mapping_is_refused_by_its_place(mapping, fault):
    with pytest.raises(evenhand.BadInput, match=fault):
        read(TABLE, mapping=[mapping])


def test_addresses_are_read_and_tell_namesakes_apart():
    reading = read(
        form(
            "E-mail,Name,1st choice", "a@example.org,Uma,Mop", "b@example.org,Uma,Cook", ",Vic,Mop"
        )
    )
    assert reading.addresses == {"Uma": "a@example.org", "Uma (b@example.org)": "b@example.org"}
    assert len(reading.problem.people) == 3


def test_a_mapping_outlives_a_form_that_loses_an_item():
    table, wanted = SAMPLES["ones and zeros"]
    columns = dict.fromkeys(["Harp", "Desk", "Rug", "Lamp"], "answers")
    reading = read(table, mapping=[{"columns": columns}])
    assert (wants(reading.problem), reading.warnings[0].message) == (
        wanted,
        'The table has no column "Lamp".',
    )
