"""A record stays true when the law moves a zone's clocks, or changes a currency's decimals."""

import json
from datetime import UTC, datetime, timedelta

import babel.numbers
import pytest

import evenhand
from evenhand.audit.conventions import Conventions
from evenhand.audit.receipt import make_receipt
from evenhand.solver import zones
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.duties import duties_of
from tests.audit.forging import FORGER, changed, signed_again, verifies
from tests.data import ROOT

SIGNED_BY_0_2_0 = ROOT / "tests/releases/tables-0.2.0"
"""Made with tzdata 2026.2 and Babel 2.18: Edmonton's clocks went back, and HUF had 2 decimals."""

LONG_AGO = datetime(2000, 1, 1, tzinfo=UTC)


@pytest.fixture
def new_law(monkeypatch):
    """From now on, every zone is at a fixed offset, and every currency has three decimals."""

    def pass_it(hours):
        with zones.stated_zone("UTC", [zones.Offset(LONG_AGO, hours * 3600)]):
            fixed = zones.zone("UTC")
        monkeypatch.setattr(zones, "_installed", lambda _: fixed)
        monkeypatch.setattr(babel.numbers, "get_currency_precision", lambda _: 3)

    return pass_it


def limits(content):
    return " ".join(evenhand.verify(content).cannot_prove)


def test_every_sort_of_file_verifies_under_other_tables_and_says_that_they_differ(files, new_law):
    assert "This computer's" not in limits(files["period"]) + limits(files["optimise"])
    new_law(-6)
    assert [kind for kind, content in files.items() if not verifies(content)] == []
    assert "clocks of Europe/London were to stand at UTC+0000" in limits(files["period"])
    assert "GBP had 2 decimals" in limits(files["optimise"])


@pytest.mark.parametrize("name", ["edmonton", "forint"])
@pytest.mark.parametrize("other_tables", [False, True])
def test_what_0_2_0_signed_verifies_by_its_own_offsets_and_decimals(name, other_tables, new_law):
    if other_tables:
        new_law(-6)
    record = (SIGNED_BY_0_2_0 / f"{name}-record.json").read_bytes()
    assert verifies(record)
    assert verifies((SIGNED_BY_0_2_0 / f"{name}-receipt.json").read_bytes())
    assert verifies(make_receipt(record, "Bob", FORGER, whole_table=False))


def test_a_zone_that_this_computer_has_never_heard_of_is_no_obstacle(files, monkeypatch):
    monkeypatch.setattr(zones, "_installed_names", lambda: ["UTC"])
    monkeypatch.setattr(zones, "_installed", zones._installed.__wrapped__)
    assert [kind for kind, content in files.items() if not verifies(content)] == []


def test_offsets_have_to_give_the_duties_that_are_stated(files):
    moved = changed(json.loads(files["period"]), ("offsets", 0, "seconds"), 3600)
    assert not evenhand.verify(signed_again(moved)).genuine
    old = json.loads((SIGNED_BY_0_2_0 / "edmonton-record.json").read_text())
    late = json.loads(json.dumps(old).replace("11-01T09:00:00-07:00", "11-01T10:00:00-07:00"))
    assert late != old
    assert not evenhand.verify(signed_again(late)).genuine


@pytest.mark.parametrize(
    ("name", "day"),
    [
        ("Europe/London", "2027-03-28"),
        ("Europe/London", "2027-10-31"),
        ("Australia/Lord_Howe", "2027-10-03"),
        ("Australia/Lord_Howe", "2027-04-04"),
        ("America/Santiago", "2027-04-04"),
        ("America/Santiago", "2027-09-05"),
    ],
)
def test_stated_and_shown_offsets_give_the_same_duties_as_the_zone(name, day, monkeypatch):
    """Even for duties that start or end in an hour that the clocks skip or repeat."""
    start = datetime.fromisoformat(day) - timedelta(2)
    schedule = {"start": start.isoformat(), "timezone": name, "rrule": "FREQ=WEEKLY"}
    span = Span(*((start + timedelta(n)).replace(tzinfo=zones.zone(name)) for n in (0, 4)))
    for at in ("00:00", "00:30", "01:00", "01:45", "02:00", "02:15", "03:00", "09:00", "23:30"):
        item = {"name": "Shift", "when": {"rrule": "FREQ=DAILY", "at": at, "minutes": 45}}
        document = {"kind": "chores", "schedule": schedule, "items": [item], "people": ["A"]}
        problem = evenhand.load(document)
        result = {"duties": [duty.to_dict() for duty in duties_of(problem, span)]}
        old = {"problem": document, "result": result}
        new = old | Conventions.of_result(problem, result).members()
        with monkeypatch.context() as patch:
            patch.setattr(zones, "_installed_names", list)
            for file in (old, new):
                with Conventions.of_file(file).in_force():
                    assert [d.to_dict() for d in duties_of(problem, span)] == result["duties"]
