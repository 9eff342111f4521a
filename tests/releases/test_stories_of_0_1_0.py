"""What 0.1.0 only logged, and the upgrade has to work out."""

import json
import shutil
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

import evenhand
from tests.world import Api, World

RELEASE = Path(__file__).parent / "0.1.0"
THEN = json.loads((RELEASE / "answers.json").read_text())


@pytest.fixture
def home(tmp_path):
    shutil.copytree(RELEASE / "home", tmp_path, dirs_exist_ok=True)
    return tmp_path


def test_a_token_and_an_invitation_end_with_the_admin_whom_the_log_names(home):
    with closing(sqlite3.connect(home / "evenhand.sqlite")) as old, old:
        [(owner, name, email)] = old.execute("SELECT organisation_id, name, email FROM members")
        [(token,)] = old.execute("SELECT id FROM tokens")
        at = "2027-01-01 12:00:00.000000"
        entry = "INSERT INTO log_entries VALUES (?, ?, ?, ?, ?, ?, '{}', ?, '')"
        for place, deed in enumerate([("token.created", token), ("member.invited", "")], 900):
            old.execute(entry, (owner, place, at, f"{name} <{email}>", *deed, place))
        for hash_, end in (("theirs", "12:00:00.000400"), ("another's", "12:30:00.000000")):
            invitation = "INSERT INTO passes VALUES (?, ?, NULL, NULL, 'admin', ?)"
            old.execute(invitation, (hash_, owner, f"2027-01-08 {end}"))
    with World(home) as world:
        [member] = Api(world.app.test_client(), THEN["token"]).get("/organisation")["members"]
    assert [stop.split()[1] for stop in member["would_stop"]] == ["API", "invitation"]


def test_an_old_result_is_checked_in_one_tap_and_its_draw_is_not_forgotten(home):
    with World(home) as world:
        api, browser = Api(world.app.test_client(), THEN["token"]), world.browser()
        [drawn, *_] = (
            j for j in api.get("/jobs?status=succeeded")["items"] if j["type"] == "lottery"
        )
        page = browser.text(f"{THEN['link']}/runs/{drawn['id']}/check")
        assert ("It is fair to you." in page, "chosen by a draw" in page) == (True, True)
        sealed = api.record(drawn["id"])

        document = api.get(f"/problems/{drawn['problem_id']}")["document"]
        again, instead = (
            api.submit(api.problem(document), "lottery"),
            api.submit(drawn["problem_id"]),
        )
        world.work()
        assert drawn["id"] in [other["id"] for other in api.get(f"/jobs/{again}/story")["alike"]]
        for job in (drawn["id"], instead, drawn["id"]):
            api.post(f"/jobs/{job}/publish")
        assert "It replaced" in " ".join(evenhand.verify(api.record(instead)).story)
        assert api.record(drawn["id"]) == sealed
