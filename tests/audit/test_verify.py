import copy
import json
import re

import pytest

import evenhand
from evenhand.audit.canonical import canonical, members
from evenhand.audit.keys import SigningKey
from evenhand.audit.record import sign
from tests.data import ROOT
from tests.world import World

FORGER = SigningKey(b"f" * 32)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    """A record of each type of job, and receipts of a draw and of a plain solve."""
    with World(tmp_path_factory.mktemp("audit")) as world:
        draw = world.finished(
            "inheritance", "lottery", source="participants", deadline="2027-02-01T00:00Z"
        )
        for name, link in world.links(draw["problem_id"]).items():
            world.browser().post(f"{link}/runs/{draw['id']}/input", text=f"{name} says ünïcode")
        jobs = {
            "lottery": draw,
            **{task: world.finished("flat-chores", task) for task in ("solve", "optimise")},
        }
        found = {task: world.api.record(job["id"]) for task, job in jobs.items()}
        for name, job, person in (
            ("receipt", draw, "Tom"),
            ("plain receipt", jobs["solve"], "Zoë"),
        ):
            found[name] = world.api.send("GET", f"/jobs/{job['id']}/receipt?person={person}").data
        return found


KINDS = ["solve", "optimise", "lottery", "receipt", "plain receipt"]


def verifies(content, **held):
    try:
        return evenhand.verify(content, **held).verified
    except evenhand.BadInput:
        return False


def leaves(data, path=()):
    children = (
        data.items()
        if isinstance(data, dict)
        else enumerate(data)
        if isinstance(data, list)
        else ()
    )
    found = [leaf for key, child in children for leaf in leaves(child, (*path, key))]
    return found or [path]


def changed(data, path, value=None):
    data = holder = copy.deepcopy(data)
    for key in path[:-1]:
        holder = holder[key]
    old = holder[path[-1]]
    if value is not None:
        holder[path[-1]] = value
    elif isinstance(old, str) and old:
        holder[path[-1]] = old[:-1] + ("1" if old[-1] != "1" else "2")
    else:
        holder[path[-1]] = (
            (not old) if isinstance(old, bool) else old + 1 if isinstance(old, int | float) else "x"
        )
    return data


def signed_again(data):
    return sign(members({key: value for key, value in data.items() if key != "signature"}), FORGER)


@pytest.mark.parametrize("kind", KINDS)
def test_changing_any_value_fails_verification(files, kind):
    data = json.loads(files[kind])
    assert files[kind] == canonical(data)
    assert verifies(json.dumps(data, indent=2).encode())
    assert [
        path for path in leaves(data) if verifies(json.dumps(changed(data, path)).encode())
    ] == []


@pytest.mark.parametrize(
    ("kind", "parts"),
    [
        ("lottery", ("problem", "result", "draw")),
        ("optimise", ("result",)),
        ("receipt", ("problem", "person", "bundle", "certificate", "draw")),
    ],
)
def test_content_is_recomputed_even_under_a_good_signature(files, kind, parts):
    data = json.loads(files[kind])
    assert verifies(signed_again(data))
    # These are words or claims that nothing in the file can confirm; only the signature holds them.
    unprovable = {"notes", "protection", "optimality"}
    paths = [
        p
        for p in leaves(data)
        if p[0] in parts and not unprovable & set(p) and p != ("result", "method")
    ]
    passed = [path for path in paths if verifies(signed_again(changed(data, path)))]
    # With few tickets, other inputs can give the same one by chance. It is then their true ticket.
    assert [path for path in passed if path[:2] + path[3:] != ("draw", "inputs", "text")] == []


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
        (lambda content: content[:-2] + b"3}", "This is format 3"),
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


def test_numbers_that_no_double_holds_survive_in_a_record(small_world):
    values = {"A": {"x": "0.1234567890123456789", "y": 10**20}, "B": {"x": 3e21, "y": 10**20}}
    people = [{"name": "A", "share": 2**70}, {"name": "B", "share": 2**70 + 1}]
    job = small_world.finished(
        {"kind": "goods", "items": ["x", "y"], "people": people, "objective": {"values": values}},
        "optimise",
    )
    assert job["result"]["objective_exact"] == "100000000000000000000.1234567890123456789"
    assert verifies(small_world.api.record(job["id"]))


@pytest.mark.parametrize("kind", ["lottery", "receipt"])
def test_the_example_in_the_docs_reproduces_a_real_ticket(
    files, kind, tmp_path, monkeypatch, capsys
):
    [example] = re.findall(r"```python\n(.*?)```", (ROOT / "docs/audit.md").read_text(), re.S)
    (tmp_path / "record.json").write_bytes(files[kind])
    monkeypatch.chdir(tmp_path)
    exec(example, {})
    draw = json.loads(files["lottery"])["result"]["draw"]
    assert capsys.readouterr().out.split() == [
        draw["commitment"],
        draw["ticket"],
        str(draw["outcome"]),
    ]
