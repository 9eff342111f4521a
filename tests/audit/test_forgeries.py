"""Anyone can sign a record with a key of their own. What it states must still be true."""

import json
import re
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from functools import cache, reduce
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import evenhand
from evenhand.audit.canonical import canonical
from evenhand.audit.commitment import Terms, commit, frozen_part
from evenhand.audit.record import sign, unsigned_record
from evenhand.solver.algorithms.lotteries import build_lottery
from evenhand.solver.draw import Input, Source
from evenhand.solver.plan import Task, make_plan
from tests.audit.forging import (
    DELETED,
    FORGER,
    NUDGED,
    changed,
    every_member,
    failures,
    forged,
    signed_again,
    verifies,
)
from tests.data import ROOT, example

ANY_JSON = st.recursive(
    st.none()
    | st.booleans()
    | st.integers(-3, 2**40)
    | st.sampled_from([0.5, "", "0", "1/2", "x"]),
    lambda inner: st.lists(inner, max_size=2) | st.dictionaries(st.just("x"), inner),
    max_leaves=2,
)


@cache
def not_proved():
    """The members in the first column of the table in docs/audit.md."""
    section = (ROOT / "docs/audit.md").read_text().split("## What is not proved")[1].split("\n#")[0]
    return re.findall("`(.*?)`", "".join(re.findall(r"^\|[^|]*", section, re.M)))


def excuse(data, path):
    """The entry of that table under which a change here may pass, if there is one."""
    name = ".".join(str(key) for key in path if not isinstance(key, int))
    if data["draw"] and path[0] in ("problem", "person"):
        return None  # The commitment holds them.
    return next((entry for entry in not_proved() if f"{name}.".startswith(f"{entry}.")), None)


@pytest.fixture(scope="module")
def both_formats(files):
    """Each file with the paths of its members, but for those that signing writes anew."""
    old = {path.name: path.read_bytes() for path in ROOT.glob("tests/releases/0.1.0/*-rec*.json")}
    found = {kind: json.loads(content) for kind, content in (files | old).items()}
    assert [kind for kind, data in found.items() if not verifies(signed_again(data))] == []
    return {
        kind: (data, [p for p in every_member(data) if p[0] not in ("public_key", "signature")])
        for kind, data in found.items()
    }


def test_no_member_can_be_changed_or_deleted_but_those_that_the_docs_list(both_formats):
    tried, needed, wrong = set(), set(), []
    for kind, (data, paths) in both_formats.items():
        for path in paths:
            sort = data["format"], data["version"], *(key for key in path if type(key) is str)
            entry = excuse(data, path)
            if entry in needed if entry else sort in tried:
                continue
            passes = any(verifies(signed_again(changed(data, path, v))) for v in (NUDGED, DELETED))
            if entry and passes:
                needed.add(entry)
            elif not entry:
                tried.add(sort)
                wrong += [(kind, path)] * passes
    assert wrong == []
    # A draw has few tickets, so whether another input gives the same one is down to chance.
    assert set(not_proved()) - needed <= {"draw.inputs.text"}


@settings(max_examples=150)
@given(st.data())
def test_nor_can_one_be_replaced_by_anything_else(both_formats, drawn):
    data, paths = both_formats[drawn.draw(st.sampled_from(sorted(both_formats)))]
    path = paths[drawn.draw(st.integers(0, 10**6)) % len(paths)]
    forged = changed(data, path, drawn.draw(ANY_JSON | st.sampled_from([NUDGED, DELETED])))
    if canonical(forged) != canonical(data) and verifies(signed_again(forged)):
        assert excuse(data, path)


@pytest.mark.parametrize("kind", ["lottery", "lottery-record.json"])
@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"result.settlement": DELETED}, "settlement is missing"),
        ({"job.status": "failed"}, "not a job that succeeded"),
        ({"job.error": {"message": "It failed."}}, "not a job that succeeded"),
        ({"plan.method": "wisdom"}, "makes no such result"),
        ({"draw.protection": "Nobody could cheat."}, "terms are not those"),
        ({"plan.colour": "green"}, "plan.colour: Extra inputs"),
    ],
)
def test_a_record_that_lies_fails_in_either_format(both_formats, kind, changes, said):
    assert said in failures(forged(both_formats[kind][0], changes))


@pytest.mark.parametrize("kind", ["solve", "solve-record.json"])
def test_an_invented_method_fails_though_plan_and_result_agree(both_formats, kind):
    lie = {"plan.method": "wisdom", "result.method": "wisdom"}
    assert "makes no such result" in failures(forged(both_formats[kind][0], lie))


@pytest.mark.parametrize("kind", ["receipt", "private receipt", "lottery-receipt.json"])
@pytest.mark.parametrize("lie", [{"plan.method": "uniform"}, {"job.problem_version": 99}])
def test_a_receipt_has_to_agree_with_its_commitment(both_formats, kind, lie):
    assert "for another job or another method" in failures(forged(both_formats[kind][0], lie))


@pytest.mark.parametrize("kind", ["public draw", "heir's receipt"])
def test_a_public_value_cannot_lie_after_its_draw(both_formats, kind):
    lie = {"job.finished_at": "2027-01-01T23:59:59.000000Z"}
    assert "before the public value" in failures(forged(both_formats[kind][0], lie))


def test_a_draw_with_an_input_from_someone_with_no_share_fails(files):
    honest, document = json.loads(files["lottery"]), example("inheritance")
    document["people"].append({"name": "Puppet", "share": 0})
    problem, body = evenhand.load(document), honest["draw"]["commitment"]
    lottery, plan = build_lottery(problem, "eating"), make_plan(problem, Task.LOTTERY)
    time = datetime.fromisoformat(body["time"])
    commitment = commit(
        *frozen_part(lottery), Terms(Source.PARTICIPANTS, time, subject=body["subject"])
    )

    def record(*names):
        inputs = [Input(name, "x") for name in names]
        result = commitment.draw(lottery, inputs, plan.guarantee)
        written = canonical(evenhand.to_document(problem))
        parts = unsigned_record(written, plan, result, commitment.opening(inputs))
        return sign(parts, FORGER, **{key: honest[key] for key in ("job", "log", "story")})

    assert failures(record("Margaret", "Tom", "Priya")) == ""
    assert "inputs are not those" in failures(record("Margaret", "Tom", "Priya", "Puppet"))
    assert "before its deadline" in failures(record("Margaret", "Tom"))


@pytest.mark.parametrize("kind", ["solve", "optimise"])
def test_a_worse_fair_allocation_cannot_pass_for_the_best(files, kind):
    honest = json.loads(files[kind])
    assert "It is proved best" in str(evenhand.verify(files[kind]).checks)
    problem = evenhand.load(honest["problem"])
    best = getattr(evenhand, kind)(problem)
    others = (replace(best, owners=o, picking_sequence=None) for o in permutations(best.owners))
    worse = next(
        other
        for other in others
        if other.certificate.fair
        and (other.objective_value or other.total_rank) > (best.objective_value or best.total_rank)
    )
    lie = {"result": worse.to_dict()}
    assert "proof does not hold" in failures(forged(honest, lie))
    assert "lacks the proof" in failures(forged(honest, lie | {"proof": None}))


@pytest.mark.parametrize(
    ("more", "task", "options"),
    [
        ({"quotas": [{"max": 4}]}, "solve", {}),
        ({}, "solve", {"method": "rank-maximal"}),
        (
            {"objective": {"default": 0, "values": {"Tom": {"Ring": 10**30, "Desk": 7}}}},
            "optimise",
            {},
        ),
    ],
)
def test_a_result_with_no_proof_says_that_it_is_not_proved_best(small_world, more, task, options):
    job = small_world.finished(example("inheritance") | more, task, **options)
    report = evenhand.verify(small_world.api.record(job["id"]))
    assert report.verified
    assert "not proved best" in " ".join(report.cannot_prove)


def test_a_roster_that_breaks_a_rule_or_leaves_out_a_duty_fails(files):
    honest = json.loads(files["roster"])
    problem = evenhand.load(honest["problem"])
    tired = evenhand.check(problem, {"Ann": ["Night", "Day"]})
    assert "only 2 h of rest" in failures(forged(honest, {"result": tired.to_dict()}))
    lighter = evenhand.check(
        replace(
            problem,
            items=problem.items[:1],
            people=tuple(replace(person, ranking=()) for person in problem.people),
        ),
        {"Ann": ["Night"]},
    )
    assert "duties are not those" in failures(forged(honest, {"result": lighter.to_dict()}))


@pytest.mark.parametrize("kind", ["period", "plain period"])
def test_a_periods_balances_have_to_follow_from_the_period_before(files, kind):
    first, honest = files[f"first {kind}"], json.loads(files[kind])
    assert verifies(files[kind], previous=first)
    assert not verifies(files[kind], previous=files["solve"])
    assert not verifies(files[kind], previous=first.replace(b"Co-op", b"Other"))

    def raised(path):
        return {path: str(Fraction(reduce(dict.get, path.split("."), honest)) + 1)}

    lie = raised("period.after.Ann")
    assert "closing balances do not follow" in failures(forged(honest, lie))
    lie |= raised("period.before.Ann")
    assert "opening balances do not follow" in failures(forged(honest, lie))
    lie |= raised("period.previous.after.Ann")
    assert "--previous" in " ".join(evenhand.verify(forged(honest, lie)).cannot_prove)
    assert not verifies(forged(honest, lie), previous=first)


def test_a_period_that_repays_a_debt_states_the_weaker_guarantee_throughout(files):
    record = json.loads(files["first plain period"])
    assert {record[part]["guarantee"] for part in ("plan", "result", "story")} == {"prop1"}
    assert verifies(files["first plain period"])


@pytest.mark.parametrize(
    ("kind", "lie", "said"),
    [
        ("debts", {"problem.debts": DELETED}, "settlement"),
        ("debts", {"result.sold": []}, "sold"),
        ("amended", {"result.amendments": []}, ""),
        (
            "amended",
            {"result.first.allocation": {"Ann": ["Clock"], "Bob": ["Piano", "Rug"]}},
            "Bob",
        ),
        (
            "debts",
            {"plan.method": "amended", "plan.type": "check", "result.method": "amended"},
            "amendments do not",
        ),
        ("places", {"result.unfilled": []}, "unfilled"),
        ("places", {"proof": None}, "lacks the proof"),
        ("places", {"problem.each": 3}, "not as recomputed"),
        ("debtor's receipt", {"estate.money.pays": "0.00"}, "does not bring them"),
        ("debtor's receipt", {"estate": None}, "'estate' is missing"),
        ("amended receipt", {"estate.shared": None}, "'estate' is missing"),
    ],
)
def test_a_lie_about_debts_sales_amendments_or_places_is_not_genuine(files, kind, lie, said):
    content = forged(json.loads(files[kind]), lie)
    assert not evenhand.verify(content).genuine
    assert said in failures(content)


def test_two_copies_of_a_distinct_item_cannot_pass_for_fair(files):
    honest = json.loads(files["places"])
    bundles = {"Ann": ["Optics", "Optics"], "Bob": ["Lasers", "Soil"], "Cy": ["Soil", "Soil"]}
    assert not evenhand.verify(forged(honest, {"result.allocation": bundles})).genuine
    checked = evenhand.check(evenhand.load(honest["problem"]), bundles).to_dict()
    assert "Ann" in failures(forged(honest, {"result": checked}))


def test_a_receipt_for_a_place_shows_no_group_but_those_of_everyone(files):
    shown = json.loads(files["place's receipt"])["problem"]
    assert [person["groups"] for person in shown["people"]] == [["All"]] * 3
