"""From HTTP through a real broker and real workers, and back."""

import re
import shutil
import signal
import subprocess

import psutil
import pytest
import requests

import evenhand
from benchmarks.installation import Client, Installation, Visitor
from benchmarks.servers import wait_for
from tests.data import AAMAS, EXAMPLES, example, preflib
from tests.smtp import smtp_server


def all_three_job_types_pass(client):
    problem = client.problem(example("flat-chores"))
    for job in [client.submit(problem, type_) for type_ in ("solve", "optimise", "lottery")]:
        assert client.when(job)["result"]["certificate"]["fair"]
        assert evenhand.verify(client.request("GET", f"/jobs/{job}/record").content).verified
    return True


def gone(processes):
    return not [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


def test_real_bids_come_back_certified_and_survive_a_restart(tmp_path, setup):
    bids = preflib(AAMAS).read_bytes()
    with Installation(tmp_path, **setup) as site:
        server = site.serve()
        if setup:
            site.start("worker")
            site.wait_until_ready(workers=2)
        client = site.client()
        problem = client.json(
            "POST", "/problems", files={"file": (AAMAS, bids)}, data={"kind": "chores"}
        )["id"]
        jobs = [client.submit(problem), client.submit(problem, guarantee="prop1")]
        results = [client.when(job)["result"] for job in jobs]
        assert [(r["certificate"]["fair"], r["total_rank"]) for r in results] == [
            (True, 801),
            (True, 739),
        ]
        server.terminate()
        server.wait()
        site.serve()
        assert [client.when(job)["result"] for job in jobs] == results


def test_all_job_types_pass_and_ctrl_c_leaves_no_process_behind(tmp_path, setup):
    with Installation(tmp_path, **setup) as site:
        server = site.serve()
        assert all_three_job_types_pass(
            Client(site.url, site.run("token", "--org", "Flat").stdout.strip())
        )
        assert requests.get(f"{site.url}/readyz").json() == {
            "database": True,
            "broker": True,
            "workers": 1,
        }
        assert "Try another --port" in site.run("serve", "--port", site.port, check=False).stderr

        family = site.family(server)
        site.signal(server, signal.SIGINT)
        assert server.wait(30) == 0
        assert gone(family)
        assert f"running at {site.url}" in site.log.read_text()
        assert "Traceback" not in site.log.read_text()


@pytest.mark.faults
def test_killing_only_the_parent_ends_all_the_others_too(tmp_path):
    with Installation(tmp_path) as site:
        family = site.family(server := site.serve())
        server.kill()
        assert wait_for(lambda: gone(family))


@pytest.fixture
def inbox():
    with smtp_server() as inbox:
        yield inbox


def test_a_rota_fires_unattended_and_a_worker_sends_its_email(tmp_path, inbox):
    smtp_url = f"smtp://127.0.0.1:{inbox.port}"
    with Installation(tmp_path, smtp_url=smtp_url, log_level="info") as site:
        site.serve()
        site.start("scheduler")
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
        assert not any(
            secret.split("/")[-1] in log for secret in (person["link"], reset, client.token)
        )


def test_a_folder_runs_as_a_batch(tmp_path):
    with Installation(tmp_path) as site:
        site.serve()
        folder = shutil.copytree(EXAMPLES, tmp_path / "problems")
        (folder / "torn.json").write_text('{"kind": "chores", ')
        with pytest.raises(subprocess.CalledProcessError) as failure:
            site.run("batch", folder, "--org", "Co-op", "--output", "all.csv")
        outcomes = [line.split()[:2] for line in failure.value.stdout.splitlines()[1:]]
        assert outcomes == [
            ["succeeded", "flat-chores.json"],
            ["succeeded", "inheritance.json"],
            ["succeeded", "on-call.csv"],
            ["failed", "torn.json"],
        ]
        assert "inheritance.json,succeeded,yes,Tom" in (tmp_path / "all.csv").read_text()
        later = site.run(
            "batch", EXAMPLES, "--org", "Co-op", "--kind", "chores", "--at", "2100-01-01T09:00"
        )
        assert later.stdout.count("scheduled") == 3
