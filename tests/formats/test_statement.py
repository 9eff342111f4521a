import hashlib
import json
from decimal import Decimal

import pytest
from click.testing import CliRunner
from hypothesis import given, settings

import evenhand
from evenhand.cli import cli
from evenhand.formats.statement.content import statement
from evenhand.formats.statement.pdf import write_pdf
from evenhand.solver.errors import BadInput
from tests.statements import pdf_text
from tests.wills import will, wills


def printed(document):
    return pdf_text(write_pdf(statement(evenhand.solve(evenhand.load(document)), "f" * 64)))


def test_a_statement_has_all_that_a_lawyer_asks_for():
    text = printed(will())
    for said in (
        "Amounts are in GBP",
        "Cash £1,000.00 Sales £241.00 Total £10,291.00",
        "Tom 1/4 £2,572.75 £4,000.00 £0.00 £1,427.25",
        "Tom Margaret £",
        "Items for Tom Item Number Value Painting 1 £4,000.00 Above the stairs",
        "Bequeathed to Priya",
        "Armchair 2 £241.00",
        "Priya Date Executor Date",
        f"Record {'f' * 64} Page 1 of",
    ):
        assert said in text


@pytest.mark.parametrize(
    "name", ["Zoë Ελένη Иван", "山田 花子", "김민수", '#panic("x") *a* $ \\ <b>']
)
def test_names_print_as_they_are_written(name):
    assert f"Items for {name}" in printed(
        will(people=[{"name": name, "ranking": ["Desk"]}, {"name": "Priya"}])
    )


@settings(max_examples=40)
@given(wills(cannot=False).filter(lambda document: document["kind"] == "goods"))
def test_every_column_adds_up_to_its_total(document):
    def figure(text):
        return Decimal("".join(c for c in text if c in "-.0123456789"))

    for listing in statement(evenhand.solve(evenhand.load(document)), "").listings:
        for column, total in enumerate(listing.total):
            if column and total:
                assert sum(figure(line.cells[column]) for line in listing.lines) == figure(total)


def test_chores_have_no_statement():
    chores = evenhand.load({"kind": "chores", "items": ["Bins"], "people": ["Ada"]})
    with pytest.raises(BadInput, match="is for goods"):
        statement(evenhand.solve(chores), "")


def test_the_command_takes_an_estate_or_a_record_that_verifies(tmp_path):
    def run(file, pdf, *flags):
        return CliRunner().invoke(
            cli, ["statement", str(tmp_path / file), str(tmp_path / pdf), *flags]
        )

    (tmp_path / "will.json").write_text(json.dumps(will()))
    assert run("will.json", "first.pdf", "--method", "even").exit_code == 0
    assert run("first.record.json", "again.pdf").exit_code == 0
    record = (tmp_path / "first.record.json").read_bytes()
    first, again = (pdf_text((tmp_path / pdf).read_bytes()) for pdf in ("first.pdf", "again.pdf"))
    assert first == again
    assert hashlib.sha256(record).hexdigest() in first

    (tmp_path / "changed.json").write_bytes(record.replace(b'"cash":1000', b'"cash":100'))
    assert "does not verify" in str(run("changed.json", "changed.pdf").exception)
    assert not (tmp_path / "changed.pdf").exists()
