"""People who had one address in several problems of an earlier release."""

import base64
import json
import shutil
import sqlite3
from contextlib import closing

import pytest

from evenhand.audit.keys import Keyring
from tests.releases.test_releases import RELEASES
from tests.world import Api, World

HOME = "home@example.org"
BEFORE_PEOPLE = [path for path in RELEASES if path.name in ("0.1.0", "0.2.0")]


@pytest.mark.parametrize("release", BEFORE_PEOPLE, ids=lambda path: path.name)
def test_they_are_joined_and_every_link_and_feed_shows_what_it_did(release, tmp_path):
    shutil.copytree(release / "home", tmp_path, dirs_exist_ok=True)
    with closing(sqlite3.connect(tmp_path / "evenhand.sqlite")) as old, old:
        firsts = "SELECT min(id) FROM participants GROUP BY problem_id"
        joined = old.execute(f"UPDATE participants SET email = ? WHERE id IN ({firsts})", [HOME])
        nonces = old.execute(
            "SELECT nonce FROM participants WHERE link_hash IS NOT NULL"
        ).fetchall()
    assert joined.rowcount > 1

    def secret(purpose, nonce):
        derived = Keyring(tmp_path / "keys").derive(f"{purpose} {nonce}")
        return base64.urlsafe_b64encode(derived[:24]).decode()

    with World(tmp_path) as world:
        browser = world.browser()
        for (nonce,) in nonces:
            assert "Everything" not in browser.text(f"/p/{secret('link', nonce)}")
            assert browser.get(f"/feed/{secret('feed', nonce)}.ics").status_code == 200
        api = Api(
            world.app.test_client(), json.loads((release / "answers.json").read_text())["token"]
        )
        people = (person["participants"] for person in api.get("/people")["items"])
        [theirs] = (own for own in people if own[0]["email"] == HOME)
        assert len(theirs) == joined.rowcount
        link = api.put(f"/participants/{theirs[0]['id']}/personal-link")["link"]
        assert "Your rotas and lists" in browser.text(link.removeprefix("http://localhost"))
