"""What each release stored has to open whole in this one. The keys here protect nothing."""

import json
import shutil
from datetime import datetime
from pathlib import Path

import pytest
from sqlalchemy import inspect

import evenhand
from evenhand.audit.keys import Keyring
from evenhand.store import schema
from evenhand.store.backup import restore_backup
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
from evenhand.worker.execute import execute
from tests.world import Api, World

RELEASES = sorted(path.parent for path in Path(__file__).parent.glob("*/answers.json"))

release = pytest.mark.parametrize("release", RELEASES, ids=lambda path: path.name)


def includes(new, old):
    """Whether an answer still says all that it said. It may say more."""
    if isinstance(old, dict):
        return isinstance(new, dict) and all(
            key in new and includes(new[key], old[key]) for key in old
        )
    if isinstance(old, list):
        return isinstance(new, list) and len(new) == len(old) and all(map(includes, new, old))
    return new == old


def opens_whole(release, folder, url=None):
    then = json.loads((release / "answers.json").read_text())
    with World(folder, url) as world:
        api = Api(world.app.test_client(), then["token"])
        assert [
            path for path, answer in then["answers"].items() if not includes(api.get(path), answer)
        ] == []
        browser = world.browser()
        assert browser.post("/sign-in", then["member"]).status_code == 303
        assert "What you drew" in browser.text(then["link"])
        browser.post(then["waiting_draw"], text="the last word")
        world.wait(weeks=1)
        world.work(3)
        for job in api.get("/jobs")["items"]:
            assert browser.text(f"/runs/{job['id']}")
            report = evenhand.verify(api.record(job["id"]))
            assert (report.genuine, report.verified) == (True, bool(job["fair"]))
        return api.get("/log/check")["intact"]


@release
def test_its_database_opens(release, tmp_path):
    shutil.copytree(release / "home", tmp_path, dirs_exist_ok=True)
    assert opens_whole(release, tmp_path)


@release
def test_its_backup_restores(release, database_url, tmp_path):
    restore_backup(
        Store(open_engine(database_url), Keyring(tmp_path / "keys")), release / "backup.zip"
    )
    assert opens_whole(release, tmp_path, database_url)


@release
def test_its_records_and_receipts_verify(release):
    files = [*release.glob("*-record.json"), *release.glob("*-receipt.json")]
    assert len(files) >= 5
    reports = {file.name: evenhand.verify(file) for file in files}
    assert [name for name, report in reports.items() if not report.genuine] == []
    assert [name for name in reports if reports[name].fair == name.startswith("unbound")] == []


LIVED_IN = Path(__file__).parent / "rotas-0.1.0"
"""Made with 0.1.0: four rotas after weeks of random changes, and one with its first job queued."""


def test_rotas_that_were_lived_in_show_what_they_showed_and_go_on(database_url, tmp_path):
    then = json.loads((LIVED_IN / "shown.json").read_text())
    store = Store(open_engine(database_url), Keyring(tmp_path / "keys"))
    restore_backup(store, LIVED_IN / "backup.zip")
    with World(tmp_path, database_url) as world:
        world.now = datetime.fromisoformat(then["now"])
        api = Api(world.app.test_client(), then["token"])
        assert [
            path for path, old in then["answers"].items() if not includes(api.get(path), old)
        ] == []
        for links in then["links"].values():
            assert all(
                f"Hello {name}" in world.browser().text(link) for name, link in links.items()
            )
        world.wait(weeks=1)
        world.work(3)
        rotas = api.get("/rotas")["items"][::-1]
        assert [bool(rota["flag"]) for rota in rotas] == [False, True, False, False, False]
        assert not any(rota["members_see_group"] for rota in rotas)
        latest = [api.get(f"/rotas/{rota['id']}/periods")["items"][0] for rota in rotas]
        assert {(p["start"][:10], p["state"]) for p in latest} == {("2027-02-15", "allocated")}
        assert all(evenhand.verify(api.record(period["job_id"])).verified for period in latest)
        assert api.get(f"/rotas/{rotas[4]['id']}/periods")["items"][-1]["published"]
        assert api.get("/log/check")["intact"]


def test_an_upgrade_that_fails_changes_nothing(database_url, tmp_path, monkeypatch):
    engine = open_engine(database_url)
    with monkeypatch.context() as patch:
        patch.setattr(schema, "migrate", lambda on, _, migrate=schema.migrate: migrate(on, "0001"))
        restore_backup(Store(engine, Keyring(tmp_path / "keys")), LIVED_IN / "backup.zip")
    with engine.begin() as connection:
        connection.exec_driver_sql('UPDATE periods SET chores = \'[["No such item", "Bo"]]\'')
    with pytest.raises(IndexError):
        schema.upgrade(engine)
    with engine.connect() as connection:
        assert schema.revision(connection) == "0001"
        assert not {"namings", "duties"} & set(inspect(connection).get_table_names())
        assert "name" in {
            column["name"] for column in inspect(connection).get_columns("participants")
        }
    engine.dispose()


def test_every_kind_of_job_that_0_2_0_queued_still_runs(database_url, tmp_path):
    store = Store(open_engine(database_url), Keyring(tmp_path / "keys"))
    restore_backup(store, Path(__file__).parent / "queued-0.2.0/backup.zip")
    with World(tmp_path, database_url) as world:
        claimed = []
        while work := world.claim():
            claimed.append((work.spec.kind, work.plan.method))
            execute(world.store, work)
        assert {kind for kind, _ in claimed} == {
            *("solve", "check", "draw", "period", "amended", "draft", "repair")
        }
        assert ("draft", "carry-over") in claimed
        world.work(2)
        for job in world.api.get("/jobs")["items"]:
            assert job["status"] == "succeeded"
            assert evenhand.verify(world.api.record(job["id"])).genuine
        shop = world.api.get("/rotas")["items"][-1]["id"]
        assert world.api.get(f"/rotas/{shop}/repairs")["items"]
