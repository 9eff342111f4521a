import json
from concurrent.futures import ThreadPoolExecutor
from datetime import datetime
from itertools import product

import pytest
from sqlalchemy import delete, select

from evenhand.audit.canonical import digest, timestamp
from evenhand.audit.chain import ChainEntry
from evenhand.store.accounts.tables import Organisation
from evenhand.store.journal.tables import LogEntry, LogWords
from tests.data import example


def unguard(world):
    """What someone who owns the database could do."""
    with world.store.engine.begin() as connection:
        for table, event in product(("log_entries", "log_words"), ("update", "delete")):
            on = f" ON {table}" if connection.dialect.name == "postgresql" else ""
            connection.exec_driver_sql(f"DROP TRIGGER {table}_no_{event}{on}")


def test_the_log_says_who_did_what_and_each_record_carries_its_head(world):
    job = world.finished("inheritance", "lottery")
    world.api.revise(job["problem_id"], lambda document: document.update(title="New"))
    world.api.post(f"/jobs/{world.api.submit(job['problem_id'])}/cancel")
    world.api.post(f"/jobs/{job['id']}/review", {"verdict": "approved"})
    world.api.post(f"/jobs/{job['id']}/publish")
    entries = world.api.get("/log")["items"][::-1][1:]
    assert [(entry["action"], entry["actor"]) for entry in entries] == [
        ("problem.created", "token admin"),
        ("job.queued", "token admin"),
        ("draw.committed", "worker"),
        ("job.succeeded", "worker"),
        ("problem.changed", "token admin"),
        ("job.queued", "token admin"),
        ("job.cancelled", "token admin"),
        ("job.approved", "token admin"),
        ("job.published", "token admin"),
    ]
    head = json.loads(world.api.record(job["id"]))["log"]
    assert head == {key: entries[3][key] for key in ("sequence", "hash")}


def test_entries_store_ids_and_the_route_shows_the_names_that_were_hashed(small_world):
    problem = small_world.api.problem("inheritance")
    small_world.links(problem)
    small_world.browser("admin", name="Imogen").post(f"/problems/{problem}/archive")
    with small_world.store.session() as session:
        stored = str(session.execute(select(LogEntry.table())).all())
    shown = small_world.api.get("/log")["items"]
    for name in ("Imogen", "imogen@", "Margaret", example("inheritance")["title"]):
        assert name not in stored
        assert name in str(shown)
    for entry in shown:
        at = timestamp(datetime.fromisoformat(entry["at"]))
        hashed = {key: entry[key] for key in entry.keys() - {"hash", "erased"}} | {"at": at}
        assert digest(hashed) == entry["hash"]


def test_concurrent_writers_cannot_fork_the_log(world):
    def write(number):
        with world.writing() as scope:
            scope.log("tested", str(number))

    with ThreadPoolExecutor(8) as pool:
        list(pool.map(write, range(120)))
    check = world.api.get("/log/check")
    assert (check["intact"], check["entries"]) == (True, 121)


@pytest.mark.parametrize(
    ("statement", "fault"),
    [
        ("UPDATE log_entries SET actor = 'x' WHERE sequence = 2", "Entry 2 has been changed."),
        ("UPDATE log_words SET actor_name = 'x' WHERE sequence = 2", "Entry 2 has been changed."),
        (
            "UPDATE log_words SET actor_name = 'x', erased = true WHERE sequence = 2",
            "An entry has been changed under cover of an erasure.",
        ),
        ("DELETE FROM log_entries WHERE sequence = 2", "Entry 2 is missing or out of place."),
        ("DELETE FROM log_entries WHERE sequence > 2", "The entries after 2 are missing."),
    ],
)
def test_the_check_finds_tampering(world, statement, fault):
    world.finished("inheritance")
    unguard(world)
    with world.store.engine.begin() as connection:
        connection.exec_driver_sql(statement)
    assert world.api.get("/log/check")["fault"] == fault


def test_a_chain_rewritten_whole_no_longer_matches_the_signed_record(small_world):
    small_world.finished("inheritance")
    unguard(small_world)
    with small_world.store.transaction() as session:
        head = "0" * 64
        session.execute(delete(LogWords))
        for entry in session.scalars(select(LogEntry).order_by(LogEntry.sequence)).all():
            entry.actor, entry.previous = "someone else", head
            fields = {column.name: getattr(entry, column.name) for column in LogEntry.table().c}
            entry.hash = head = ChainEntry(**fields).hashed().hash
        session.scalars(select(Organisation)).one().log_head = head
    assert "rewritten" in small_world.api.get("/log/check")["fault"]
