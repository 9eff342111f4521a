"""What each release stored has to open whole in this one. The keys here protect nothing."""

import json
import shutil
from pathlib import Path

import pytest

import evenhand
from evenhand.audit.keys import Keyring
from evenhand.store.backup import restore_backup
from evenhand.store.database import Store
from evenhand.store.engine import open_engine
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
            assert evenhand.verify(api.record(job["id"])).verified == bool(job["fair"])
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
    assert [file.name for file in files if not evenhand.verify(file).verified] == []
