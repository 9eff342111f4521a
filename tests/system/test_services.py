"""What a running installation does for its clients, each in an organisation of their own."""

import re
import shutil
import subprocess

import pytest
import requests

from benchmarks.conformance import schemathesis_command
from benchmarks.installation import Installation, Visitor
from benchmarks.servers import wait_for
from tests.data import EXAMPLES, example
from tests.smtp import smtp_server


@pytest.fixture(scope="module")
def inbox():
    with smtp_server() as inbox:
        yield inbox


@pytest.fixture(scope="module")
def installation(tmp_path_factory, inbox):
    settings = {"smtp_url": f"smtp://127.0.0.1:{inbox.port}", "log_level": "info"}
    with Installation(tmp_path_factory.mktemp("site"), **settings) as site:
        site.serve()
        yield site


def test_a_rota_fires_unattended_and_a_worker_sends_its_email(installation, inbox):
    site = installation
    second_scheduler = site.start("scheduler")
    client, document = site.client(), example("flat-chores")
    document["title"] = "Flat 4\r\nBcc: spy@example.org"
    document["schedule"] |= {"start": "2020-01-06T09:00"}
    problem = client.problem(document)
    person = client.json("PUT", f"/problems/{problem}/participants")["items"][0]
    client.json("POST", f"/participants/{person['id']}/email", {"email": "zoe@example.org"})
    [invitation] = wait_for(lambda: inbox[:1])
    assert (invitation["To"], invitation["Bcc"]) == ("zoe@example.org", None)
    assert person["link"] in invitation.get_content()

    client.json("PUT", f"/rotas/{problem}", {"lead_hours": 0})
    [notice] = wait_for(lambda: inbox[1:2])
    [period] = client.json("GET", f"/rotas/{problem}/periods")["items"]
    assert period["published"]
    assert period["allocation"]["Zoë"][-1] in notice.get_content()

    site.visitor()
    post = Visitor(site.url).post
    post("/forgot", email="robin@example.org")
    reset = re.search(r"http\S+", wait_for(lambda: inbox[2:3])[0].get_content())[0]
    assert post(reset, password="a different password").url == f"{site.url}/"

    assert requests.get(person["link"]).ok
    log = site.log.read_text()
    assert f'"job_id": "{period["job_id"]}"' in log
    assert not any(secret.split("/")[-1] in log for secret in (person["link"], reset, client.token))
    site.kill(second_scheduler)


def test_a_folder_runs_as_a_batch(installation, tmp_path):
    site = installation
    folder = shutil.copytree(EXAMPLES, tmp_path / "problems")
    (folder / "torn.json").write_text('{"kind": "chores", ')
    with pytest.raises(subprocess.CalledProcessError) as failure:
        site.run("batch", folder, "--org", "Batches", "--output", tmp_path / "all.csv")
    outcomes = [line.split()[:2] for line in failure.value.stdout.splitlines()[1:]]
    assert outcomes == [
        ["succeeded", "flat-chores.json"],
        ["succeeded", "inheritance.json"],
        ["succeeded", "on-call.csv"],
        ["succeeded", "projects.json"],
        ["failed", "torn.json"],
    ]
    assert "inheritance.json,succeeded,yes,Tom" in (tmp_path / "all.csv").read_text()
    later = site.run(
        "batch", EXAMPLES, "--org", "Batches", "--kind", "chores", "--at", "2100-01-01T09:00"
    )
    assert later.stdout.count("scheduled") == 4


@pytest.mark.slow
def test_schemathesis_finds_no_server_error_and_no_mismatch(installation):
    command = schemathesis_command(installation, examples=5)
    found = subprocess.run(command, cwd=installation.folder, capture_output=True, text=True)
    assert found.returncode == 0, found.stdout[-6000:]
