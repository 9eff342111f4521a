import json
import shutil

import pytest
from sqlalchemy import select
from sqlalchemy.exc import IntegrityError

from evenhand.store.erasure.reach import hanging_from
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rows import Base
from tests.data import ROOT
from tests.store.test_log import unguard
from tests.world import Api, World

SECRETS = ("Zebulon", "Quillon", "Xylophone", "Hushhush", "zebulon@example.org")
DOCUMENT = {
    "title": "Hushhush house",
    "kind": "chores",
    "items": ["Xylophone", "Bins"],
    "people": [{"name": "Zebulon", "ranking": ["Bins"]}, "Quillon"],
    "schedule": {"start": "2027-01-01T09:00", "timezone": "UTC", "rrule": "FREQ=WEEKLY"},
}

OF_NO_PROBLEM = {
    *("organisations", "members", "tokens", "passes", "throttles", "workers"),
    *("batches", "batch_runs", "erased_problems", "likenesses", "log_entries"),
    "unread_files",
}
ERASED_BY_HAND = {"log_words", "idempotency_keys", "individuals"}


def dump(world):
    """Every value of every table, unpacked."""
    with world.store.session() as session:
        tables = Base.metadata.tables.values()
        return {t.name: str(list(map(tuple, session.execute(select(t))))) for t in tables}


def tables_with(world, *words):
    return sorted(name for name, rows in dump(world).items() if any(w in rows for w in words))


def lived_in(world):
    """A problem that has been through as much as one can."""
    world.store.sends_mail = True
    once = {"Idempotency-Key": "create"}
    problem = world.api.send("POST", "/problems", DOCUMENT, once).json["id"]
    link, browser = world.links(problem)["Zebulon"], world.browser()
    first = world.api.get(f"/problems/{problem}/participants")["items"][0]
    world.api.post(f"/participants/{first['id']}/email", {"email": "zebulon@example.org"})
    terms = {"source": "participants", "deadline": "2027-01-01T13:00Z", "reason": "Hushhush"}
    draw = world.finished(problem, "lottery", **terms)["id"]
    browser.post(f"{link}/runs/{draw}/input", text="Hushhush")
    world.wait(hours=2)
    world.work()
    world.api.post(f"/jobs/{draw}/review", {"verdict": "approved", "comment": "Hushhush"})
    for job in (draw, world.finished(problem)["id"]):
        world.api.post(f"/jobs/{job}/publish")
    world.api.post("/webhooks", {"url": "https://hooks.example.org/in"})
    world.api.put(f"/rotas/{problem}", {"draft_periods": 1})
    world.api.put(f"/rotas/{problem}/team-link")
    world.work(3)
    period = world.api.get(f"/rotas/{problem}/periods")["items"][0]
    world.api.post(f"/periods/{period['id']}/amendments", {"action": "skip", "chore": 1})
    [duty, *_] = world.api.get(f"/periods/{period['id']}")["duties"]
    world.api.post(f"/duties/{duty['id']}/offers", {})
    world.work(2)
    return problem, link


def test_no_table_is_forgotten():
    """A new table needs a foreign key that leads to `problems`, or a place in a list above."""
    reached = {table.name for table in hanging_from(StoredProblem.table(), "")}
    assert set(Base.metadata.tables) - reached - OF_NO_PROBLEM - ERASED_BY_HAND == set()


def test_an_erased_problem_leaves_no_word_and_the_log_still_checks(world, tmp_path):
    kept = world.finished("inheritance", "lottery")
    problem, link = lived_in(world)
    assert {"deliveries", "drafts", "emails", "records"} <= set(tables_with(world, *SECRETS))
    assert "Archive it first" in str(world.api.post(f"/problems/{problem}/erase", status=409))
    admin = world.browser("admin")
    admin.post(f"/problems/{problem}/archive")
    hashes = [entry["hash"] for entry in world.api.get("/log?limit=200")["items"]]
    assert admin.post(f"/problems/{problem}/erase").status_code == 422
    assert admin.post(f"/problems/{problem}/erase", sure="on").status_code == 303

    assert tables_with(world, *SECRETS) == []
    files = b"".join(file.read_bytes() for file in tmp_path.glob("evenhand.sqlite*"))
    assert [word for word in SECRETS if word.encode() in files] == []
    assert world.browser().get(link).status_code == 404
    world.api.get(f"/problems/{problem}", 404)
    fact, *earlier = world.api.get("/log?limit=200")["items"]
    assert (fact["action"], fact["subject"]) == ("problem.erased", problem)
    assert [entry["hash"] for entry in earlier] == hashes
    assert "entries are intact" in admin.text("/log?check=1")
    assert world.api.get(f"/jobs/{kept['id']}") == kept
    world.work()
    with pytest.raises(IntegrityError), world.store.engine.begin() as connection:
        connection.exec_driver_sql("DELETE FROM records")


def test_a_problem_of_a_batch_is_erased_and_the_batch_still_reads(small_world):
    api = small_world.api
    other = {"kind": "goods", "items": ["x"], "people": ["A"]}
    batch = api.post("/batches", {"name": "Both", "problems": [DOCUMENT, other]})["id"]
    first = api.get("/jobs")["items"][-1]
    api.send("PUT", f"/problems/{first['problem_id']}/archived")
    assert "not finished" in str(api.post(f"/problems/{first['problem_id']}/erase", status=409))
    small_world.work()
    assert api.post(f"/problems/{first['problem_id']}/erase")["runs"] == 1
    assert tables_with(small_world, *SECRETS) == []
    assert api.get(f"/batches/{batch}")["counts"] == {"failed": 1, "succeeded": 1}


def test_a_departed_persons_address_is_erased_and_their_name_stays(world):
    leaver, address = world.browser("admin", name="leaver"), "leaver@co-op.example"
    namesake = world.browser("admin", name="a.leaver")
    world.client("Other").post("/invitations", {"role": "auditor", "email": "zebulon@example.org"})
    problem, _ = lived_in(world)
    run = leaver.post(f"/problems/{problem}/runs", purpose="solve").location
    world.work()
    leaver.post(f"{run}/review", verdict="approved")
    period = world.api.get(f"/rotas/{problem}/periods")["items"][0]["id"]
    assert leaver.post(f"/periods/{period}/amendments", action="skip", chore=0).status_code == 303
    assert {"amendments", "postings", "jobs", "reviews"} <= set(tables_with(world, address))
    world.api.post("/addresses/erase", {"email": address}, 409)
    namesake.post(f"/settings/members/{world.api.get('/organisation')['members'][0]['id']}/remove")

    for email in (address.upper(), "zebulon@example.org"):
        assert world.api.post("/addresses/erase", {"email": email})["places"] > 2
    assert tables_with(world, f"<{address}", f"'{address}") == []
    assert "zebulon@" not in str(world.api.get("/log?limit=200"))
    assert "zebulon@" not in dump(world)["participants"]
    assert "zebulon@" in dump(world)["passes"], "another organisation keeps its own"
    assert f"a.{address}" in namesake.text("/log")
    assert "Approved by leaver on" in namesake.text(run)
    assert world.api.get("/log/check")["intact"]


def test_an_erasure_does_not_mend_a_log_that_was_tampered_with(small_world):
    small_world.api.post("/invitations", {"role": "auditor", "email": "gone@example.org"})
    unguard(small_world)
    with small_world.store.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE log_entries SET action = 'x' WHERE sequence = 2")
    small_world.api.post("/addresses/erase", {"email": "gone@example.org"})
    assert "before the erasure" in small_world.api.get("/log/check")["fault"]


def test_what_an_earlier_release_stored_can_be_erased(tmp_path):
    release = ROOT / "tests/releases/0.1.0"
    shutil.copytree(release / "home", tmp_path, dirs_exist_ok=True)
    with World(tmp_path) as world:
        token = json.loads((release / "answers.json").read_text())["token"]
        api = Api(world.app.test_client(), token)
        world.wait(days=400)
        world.work(3)
        for job in api.get("/jobs?status=waiting")["items"]:
            api.post(f"/jobs/{job['id']}/cancel", {"reason": "Too late"})
        with world.store.transaction() as session:
            everything = session.scalars(select(StoredProblem)).all()
            for row in everything:
                row.listed = False
        for row in everything:
            api.post(f"/problems/{row.id}/erase")
        assert tables_with(world, "Margaret", *(row.title for row in everything if row.title)) == []
        assert api.get("/log/check")["intact"]
