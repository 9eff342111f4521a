import io
import zipfile
from datetime import date

import pytest
from sqlalchemy import select

import evenhand
from evenhand.audit.keys import Keyring
from evenhand.store.backup import restore_backup, write_backup
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.store.errors import Conflict
from evenhand.store.problems import problems
from evenhand.store.rotas.tables import AbsenceRequest
from evenhand.store.rows import Base
from tests.data import example
from tests.photos import phone_photo
from tests.world import Api, World


def backed_up(world, path):
    with path.open("wb") as file:
        write_backup(world.store, file)
    return path


def rows(store):
    """All that is in each table, as the code reads it."""
    with store.session() as session:
        return {
            table: sorted(session.execute(select(table)).all(), key=repr)
            for name, table in Base.metadata.tables.items()
            if name != "workers"
        }


def add_the_unusual(world):
    """A photo, a row with dates, and what is left of something erased."""
    estate = world.api.problem("inheritance")
    item = world.api.get(f"/problems/{estate}")["document"]["items"][0]["name"]
    sent = {"query_string": {"item": item}, "data": phone_photo(size=(80, 60))}
    assert world.api.send("PUT", f"/problems/{estate}/photos", **sent).status_code == 200
    erased = world.finished(example("flat-chores") | {"title": "To be forgotten"})["problem_id"]
    with world.writing() as scope:
        problems.set_listed(scope, erased, listed=False)
    world.api.post(f"/problems/{erased}/erase")
    with world.writing() as scope:
        days = {"first_day": date(2026, 12, 1), "last_day": date(2026, 12, 2)}
        scope.add(AbsenceRequest(problem_id=estate, person_id="anybody", **days))


@pytest.mark.parametrize("onto", ["sqlite", "postgresql"])
def test_a_backup_restores_onto_either_database_and_its_records_verify(
    world, tmp_path, request, onto
):
    add_the_unusual(world)
    job = world.finished("inheritance", "lottery")
    world.api.put(f"/rotas/{world.api.problem('flat-chores')}", {"lead_hours": 100})
    world.work(2)
    queued, link = world.api.submit(job["problem_id"]), world.links(job["problem_id"])["Tom"]
    backup, folder = backed_up(world, tmp_path / "backup.zip"), tmp_path / "new"
    folder.mkdir()
    url = (
        request.getfixturevalue("postgres").new_database()
        if onto == "postgresql"
        else f"sqlite:///{folder}/db"
    )
    restore_backup(store := Store(open_engine(url), Keyring(folder / "keys")), backup)
    before = rows(world.store)
    assert rows(store) == before
    tried = {
        type(column.type)
        for table, found in before.items()
        for column in table.c
        if any(row._mapping[column] is not None for row in found)
    }
    assert tried == {type(column.type) for table in before for column in table.c}
    with zipfile.ZipFile(backup) as archive:
        assert not any(b"To be forgotten" in archive.read(name) for name in archive.namelist())

    with World(folder, url) as restored:
        api, key = (
            Api(restored.app.test_client(), world.api.token),
            world.api.get("/keys")["current"],
        )
        restored.work()
        assert api.record(job["id"]) == world.api.record(job["id"])
        assert all(
            evenhand.verify(api.record(id_), key=key).verified for id_ in (job["id"], queued)
        )
        assert api.get("/log/check")["intact"]
        assert api.get("/rotas") == world.api.get("/rotas")
        assert "What you drew" in restored.browser().text(link)


def test_a_restore_never_overwrites_data(small_world, tmp_path):
    with pytest.raises(Conflict, match="in use"):
        restore_backup(small_world.store, backed_up(small_world, tmp_path / "backup.zip"))


def test_a_damaged_backup_restores_nothing(small_world, database_url, tmp_path):
    small_world.finished("inheritance")
    whole, partial = backed_up(small_world, tmp_path / "backup.zip"), io.BytesIO()
    with zipfile.ZipFile(whole) as source, zipfile.ZipFile(partial, "w") as copy:
        for name in set(source.namelist()) - {"tables/records.jsonl"}:
            copy.writestr(name, source.read(name))
    (damaged := tmp_path / "damaged.zip").write_bytes(partial.getvalue())
    store = Store(
        open_engine(database_url.replace("evenhand.sqlite", "other")),
        Keyring(tmp_path / "other-keys"),
    )
    with pytest.raises(evenhand.BadInput, match="not a whole Evenhand backup"):
        restore_backup(store, damaged)
    assert not store.keyring.files()
    restore_backup(store, whole)
