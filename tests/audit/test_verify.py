import io
import json
import re

import pytest

import evenhand
from evenhand.audit import wording
from evenhand.audit.canonical import canonical, digest
from evenhand.audit.receipt import make_receipt
from evenhand.audit.verify import verify
from tests.audit.forging import FORGER, changed, every_member, signed_again, verifies
from tests.data import ROOT
from tests.world import words


@pytest.mark.parametrize("kind", ["solve", "optimise", "lottery", "receipt", "plain receipt"])
def test_changing_any_member_breaks_the_signature(files, kind):
    data = json.loads(files[kind])
    assert files[kind] == canonical(data)
    assert verifies(json.dumps(data, indent=2).encode())
    paths = [path for path in every_member(data) if len(path) < 3]
    assert [path for path in paths if verifies(json.dumps(changed(data, path)).encode())] == []


def test_a_record_that_is_signed_correctly_but_unfair_fails(small_world):
    document = {"kind": "goods", "items": ["x", "y"], "people": ["A", "B"]}
    job = small_world.finished(document, "check", allocation={"A": ["x", "y"]})
    report = evenhand.verify(small_world.api.record(job["id"]))
    assert report.checks[0].passed
    assert [check.statement for check in report.checks if not check.passed] == [
        "This allocation is not fair. The guarantee fails for A and B."
    ]


def test_the_commitment_and_the_key_that_one_holds_are_compared(files):
    data = json.loads(files["lottery"])
    held = {"commitment": data["result"]["draw"]["commitment"], "key": data["public_key"]}
    assert verifies(files["lottery"], **held)
    assert verifies(files["receipt"], **held)
    assert not verifies(files["lottery"], commitment="0" * 64)
    assert not verifies(files["solve"], commitment=held["commitment"])
    assert not verifies(signed_again(data), key=held["key"])


def test_a_receipt_shows_nobody_elses_ranking_or_salt(files):
    record, receipt = json.loads(files["lottery"]), files["receipt"].decode()
    assert receipt.count('"ranking"') == 1
    assert json.loads(receipt)["person"] == record["problem"]["people"][1]
    assert [salt in receipt for salt in record["draw"]["salts"]] == [False, True, False, False]


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda content: content[:-40], "damaged or cut short"),
        (lambda content: b"\xff" + content, "damaged or cut short"),
        (lambda content: b"[]", "not an Evenhand audit record"),
        (lambda content: content[:-2] + b"4}", "This is format 4"),
        (lambda content: content[:-1] + b',"result":null}', "stands twice"),
    ],
)
def test_a_damaged_or_newer_record_gets_a_clear_message(files, damage, message):
    with pytest.raises(evenhand.BadInput, match=message):
        evenhand.verify(damage(files["solve"]))


def test_a_change_of_key_leaves_old_records_valid(small_world):
    old = small_world.finished("inheritance")["id"]
    small_world.store.keyring.rotate()
    new = small_world.finished("inheritance")["id"]
    keys = small_world.app.test_client().get("/api/v1/keys").json
    assert verifies(small_world.api.record(old), key=keys["retired"][0])
    assert verifies(small_world.api.record(new), key=keys["current"])


def test_the_server_says_first_whose_key_it_is(small_world):
    def said(content):
        page = small_world.browser().post("/verify", record=(io.BytesIO(content), "record.json"))
        found = small_world.api.send("POST", "/verify", data=content).json
        assert f"stored. {found['checks'][0]['statement']}" in words(page)
        assert ("Not verified" in page.text) != found["verified"]
        return found["verified"], found["checks"][0]["statement"]

    old = small_world.api.record(small_world.finished("inheritance")["id"])
    assert said(old) == (True, "It was signed with this server's present key.")
    small_world.store.keyring.rotate()
    assert said(old) == (True, "It was signed with this server's retired key.")
    verified, first = said(signed_again(json.loads(old)))
    assert (verified, "not this server's" in first) == (False, True)
    verified, first = said(old.replace(b"Co-op", b"Other"))
    assert (verified, "was not signed with it" in first) == (False, True)


def test_a_participants_receipt_shows_their_own_odds_and_nobody_elses(small_world):
    def own_part(second, third):
        rankings = {"A": ["w", "x"], "B": second, "C": third, "D": ["w", "x"]}
        people = [{"name": name, "ranking": ranking} for name, ranking in rankings.items()]
        job = small_world.finished(
            {"kind": "goods", "items": list("wxyz"), "people": people}, "lottery"
        )
        link = small_world.links(job["problem_id"])["A"]
        content = small_world.browser().get(f"{link}/runs/{job['id']}/receipt").data
        assert verifies(content, commitment=job["draw"]["commitment"])
        assert b"owners" not in content
        assert job["draw"]["body"]["table_hash"] != digest(job["result"]["lottery"]["outcomes"])
        draw = json.loads(content)["draw"]
        return job["result"]["lottery"]["odds"]["B"], draw["odds"], sorted(draw["column"]["items"])

    one, other = own_part(["y"], ["z"]), own_part(["z"], ["y"])
    assert (one[0] != other[0], one[1:] == other[1:]) == (True, True)


def test_a_members_receipt_keeps_every_member_of_format_1(files):
    old = json.loads((ROOT / "tests/releases/0.1.0/lottery-receipt.json").read_text())
    new = json.loads(files["receipt"])
    assert old.keys() <= new.keys()
    for member in ("job", "plan", "log", "certificate", "draw"):
        assert old[member].keys() <= new[member].keys()
    for member in ("commitment", "drawn"):
        assert old["draw"][member].keys() <= new["draw"][member].keys()


@pytest.mark.parametrize("whole_table", [False, True])
def test_a_draw_of_format_1_gives_receipts_that_verify(whole_table):
    record = (ROOT / "tests/releases/0.1.0/lottery-record.json").read_bytes()
    report = evenhand.verify(
        receipt := make_receipt(record, "Tom", FORGER, whole_table=whole_table)
    )
    assert report.verified
    assert (b"owners" in receipt) == whole_table
    assert any("format 1" in limit for limit in report.cannot_prove) != whole_table


def test_numbers_that_no_double_holds_survive_in_a_record(small_world):
    values = {"A": {"x": "0.1234567890123456789", "y": 10**20}, "B": {"x": 3e21, "y": 10**20}}
    people = [{"name": "A", "share": 2**70}, {"name": "B", "share": 2**70 + 1}]
    job = small_world.finished(
        {"kind": "goods", "items": ["x", "y"], "people": people, "objective": {"values": values}},
        "optimise",
    )
    assert job["result"]["objective_exact"] == "100000000000000000000.1234567890123456789"
    assert verifies(small_world.api.record(job["id"]))


@pytest.mark.parametrize("kind", ["lottery", "receipt", "private receipt"])
def test_the_example_in_the_docs_reproduces_a_real_ticket(
    files, kind, tmp_path, monkeypatch, capsys
):
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/audit.md").read_text(), re.S)
    (tmp_path / "record.json").write_bytes(files[kind])
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    draw = json.loads(files["lottery"])["result"]["draw"]
    assert capsys.readouterr().out.split() == [draw["commitment"], draw["ticket"]]


def test_genuine_and_fair_are_said_apart(small_world):
    def said(content):
        found = small_world.api.send("POST", "/verify", data=content).json
        assert found == verify(content, server_keys=keys).to_dict()
        page = small_world.browser().post("/verify", record=(io.BytesIO(content), "record.json"))
        assert ("Not genuine" in page.text) != found["genuine"]
        return found["verified"], found["genuine"], found["fair"]

    document = {"kind": "goods", "items": ["x", "y"], "people": ["A", "B"]}
    fair = small_world.api.record(small_world.finished(document)["id"])
    job = small_world.finished(document, "check", allocation={"A": ["x", "y"]})["id"]
    unfair, keys = small_world.api.record(job), small_world.store.keyring.public_keys()
    assert said(fair) == (True, True, True)
    assert said(unfair) == (False, True, False)
    receipt = small_world.api.send("GET", f"/jobs/{job}/receipt?person=B").data
    assert said(receipt) == (False, True, False)
    assert said(fair.replace(b"Co-op", b"Other")) == (False, False, None)
    whitewashed = changed(json.loads(unfair), ("result", "certificate", "fair"), True)
    assert not evenhand.verify(signed_again(whitewashed)).genuine

    cancelled = small_world.api.submit(small_world.api.problem(document))
    small_world.api.post(f"/jobs/{cancelled}/cancel")
    assert said(small_world.api.record(cancelled)) == (False, True, False)
    emptied = changed(json.loads(fair), ("result",), None)
    assert not evenhand.verify(signed_again(emptied)).genuine


def test_rewording_a_story_leaves_every_record_valid(files, monkeypatch):
    monkeypatch.setitem(wording.WORDS, "balanced", "Chacun a sa part.")
    old = (ROOT / "tests/releases/0.2.0/solve-record.json").read_bytes()
    for content in (old, files["solve"]):
        report = evenhand.verify(content)
        assert report.verified
        assert "Chacun a sa part." in report.story
    lie = changed(json.loads(old), ("story", "told", 0), "It was chosen by a judge.")
    assert not evenhand.verify(signed_again(lie)).genuine
    lie = changed(json.loads(files["solve"]), ("story", "told", 0), "It was chosen by a judge.")
    report = evenhand.verify(signed_again(lie))
    assert "judge" not in " ".join(report.story)
    assert "story.told" in " ".join(report.cannot_prove)
