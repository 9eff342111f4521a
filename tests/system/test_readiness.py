"""`/readyz` and `evenhand health` are green when work can be done, and only then."""

import pytest
import requests

from benchmarks.installation import Installation
from benchmarks.servers import wait_for
from tests.conftest import running
from tests.proxies import PgBouncer, Relay, through
from tests.system.test_spine import all_three_job_types_pass

pytestmark = pytest.mark.faults


def faults(site):
    answer = requests.get(f"{site.url}/readyz", timeout=60)
    assert answer.status_code == (503 if "faults" in answer.json() else 200)
    return " ".join(answer.json().get("faults", ()))


def healthy(site, *service):
    return not site.run("health", *service, check=False).returncode


@pytest.fixture
def spawning(tmp_path):
    """An installation whose worker processes start as they do on macOS."""
    (hook := tmp_path / "hook").mkdir()
    (hook / "sitecustomize.py").write_text(
        "import billiard, sys\n"
        "if '--billiard-fork' not in sys.orig_argv: billiard.set_start_method('spawn')"
    )
    with Installation(tmp_path, log_level="info", lease_seconds=5) as site:
        site.environment["PYTHONPATH"] = str(hook)
        yield site


def test_spawned_workers_work_and_each_missing_part_is_named(spawning):
    site = spawning
    site.start("web", "--port", site.port)
    site.wait_until_ready(workers=0)
    assert faults(site) == "No worker is running."
    assert site.run("invite", "--org", "Co-op").stdout.startswith(f"{site.url}/join/")

    key = site.folder / "home/keys/signing.key"
    key.write_text("damaged")
    scheduler, worker = site.start("scheduler"), site.start("worker")
    wait_for(lambda: "A worker process is giving up" in site.log.read_text())
    wait_for(lambda: faults(site).endswith("none of its processes has answered the broker."))
    assert not healthy(site, "worker")

    key.unlink()
    wait_for(lambda: not faults(site))
    assert all_three_job_types_pass(site.client())
    assert any("billiard.spawn" in " ".join(one.cmdline()) for one in site.family(worker))
    assert '"message": "Job succeeded"' in site.log.read_text()
    assert "no message comes" not in site.log.read_text(), "Celery did them, and not a stand-in"
    assert healthy(site)
    assert healthy(site, "worker")

    site.kill(scheduler)
    assert not healthy(site, "scheduler")
    wait_for(lambda: "No scheduler" in faults(site))
    assert not healthy(site)


def test_all_recovers_when_the_way_to_pgbouncer_falls_silent(tmp_path, postgres, redis):
    with running(PgBouncer, postgres) as pooler, Relay(pooler.port) as relay:
        url = through(relay, postgres.new_database())
        settings = {"database_url": f"{url}?connect_timeout=2", "broker_url": redis.url}
        with Installation(tmp_path, **settings, database_seconds=3) as site:
            site.serve()
            client = site.client()
            relay.fall_silent()
            assert faults(site) == "The database is not answering."
            wait_for(lambda: not (healthy(site, "worker") or healthy(site, "scheduler")), every=1)
            relay.recover()
            assert all_three_job_types_pass(client)
            wait_for(lambda: not faults(site) and healthy(site, "worker"))
            wait_for(lambda: healthy(site, "scheduler"))
