"""From HTTP through a real broker and real workers, and back."""

import signal
from contextlib import ExitStack

import psutil
import pytest
import requests

import evenhand
from benchmarks.installation import Client, Installation
from benchmarks.servers import Redis, wait_for
from tests.conftest import running
from tests.data import AAMAS, example, preflib


def all_three_job_types_pass(client):
    problem = client.problem(example("flat-chores"))
    for job in [client.submit(problem, type_) for type_ in ("solve", "optimise", "lottery")]:
        assert client.when(job)["result"]["certificate"]["fair"]
        assert evenhand.verify(client.request("GET", f"/jobs/{job}/record").content).verified
    return True


def gone(processes):
    return not [p for p in processes if p.is_running() and p.status() != psutil.STATUS_ZOMBIE]


@pytest.fixture(scope="module", params=["embedded", "postgresql and redis"])
def installation(request, tmp_path_factory):
    """Each set-up, the second with two workers. Its first process is `serve`."""
    with ExitStack() as stack:
        settings = {}
        if request.param != "embedded":
            settings["database_url"] = request.getfixturevalue("postgres").new_database()
            settings["broker_url"] = stack.enter_context(running(Redis)).url
        site = stack.enter_context(Installation(tmp_path_factory.mktemp("site"), **settings))
        site.serve()
        if settings:
            site.start("worker")
            site.wait_until_ready(workers=2)
        yield site


def test_real_bids_come_back_certified(installation):
    upload = {"files": {"file": (AAMAS, preflib(AAMAS).read_bytes())}, "data": {"kind": "chores"}}
    client = installation.client()
    problem = client.json("POST", "/problems", **upload)["id"]
    jobs = [client.submit(problem), client.submit(problem, guarantee="prop1")]
    results = [client.when(job)["result"] for job in jobs]
    assert [(r["certificate"]["fair"], r["total_rank"]) for r in results] == [
        (True, 801),
        (True, 739),
    ]


def test_all_job_types_pass_and_outlast_a_ctrl_c_that_leaves_no_process(installation):
    site, [server, *others] = installation, installation.processes
    client = Client(site.url, site.run("token", "--org", "Co-op").stdout.strip())
    assert all_three_job_types_pass(client)
    assert requests.get(f"{site.url}/readyz").json() == {
        "database": True,
        "broker": True,
        "workers": 1 + len(others),
    }
    assert "Try another --port" in site.run("serve", "--port", site.port, check=False).stderr

    def results():
        return [client.when(job["id"])["result"] for job in client.json("GET", "/jobs")["items"]]

    before, family = results(), site.family(server)
    site.signal(server, signal.SIGINT)
    assert server.wait(30) == 0
    assert gone(family)
    assert f"running at {site.url}" in site.log.read_text()
    assert "Traceback" not in site.log.read_text()

    family = site.family(server := site.serve())
    assert len(before) >= 3
    assert results() == before
    server.terminate()
    assert server.wait(30) == 0
    assert gone(family)


@pytest.mark.faults
def test_killing_only_the_parent_ends_all_the_others_too(tmp_path):
    with Installation(tmp_path) as site:
        family = site.family(server := site.serve())
        server.kill()
        assert wait_for(lambda: gone(family))
