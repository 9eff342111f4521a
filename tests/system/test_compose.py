"""docker-compose.yml without a Docker engine: validated, and its own commands run as processes."""

import os
import re
import subprocess
import sys
from pathlib import Path

import pytest
import yaml

from benchmarks.installation import Installation
from benchmarks.servers import wait_for
from evenhand.settings import Settings
from tests.data import ROOT
from tests.system.test_spine import all_three_job_types_pass

BIN = Path(sys.executable).parent
OURS = ["migrate", "web", "worker", "scheduler"]


def compose_config(**variables):
    command = [
        BIN / "docker-compose",
        "--file",
        ROOT / "docker-compose.yml",
        "--env-file",
        os.devnull,
        "config",
    ]
    return subprocess.run(
        command, env={"PATH": os.defpath, **variables}, capture_output=True, text=True
    )


def test_there_is_no_default_secret_and_no_root():
    refused = compose_config()
    assert (refused.returncode, "Set POSTGRES_PASSWORD" in refused.stderr) == (1, True)
    assert re.findall("^USER (.*)", (ROOT / "Dockerfile").read_text(), re.M) == ["evenhand"]


def test_every_setting_reaches_every_service_and_is_in_the_manual():
    names = set(Settings.model_fields) - {"home"}  # That is the volume.
    given = {f"EVENHAND_{name.upper()}": str(9000 + n) for n, name in enumerate(names)}
    services = yaml.safe_load(compose_config(POSTGRES_PASSWORD="secret", **given).stdout)[
        "services"
    ]
    for service in OURS:
        assert services[service]["environment"] == given | {"PGPASSWORD": "secret"}
    manual = (ROOT / "docs/running.md").read_text()
    assert [name for name in Settings.model_fields if f"`{name.upper()}`" not in manual] == []


@pytest.mark.slow
def test_its_very_commands_and_health_checks_work(tmp_path, postgres, redis):
    services = yaml.safe_load(compose_config(POSTGRES_PASSWORD="secret").stdout)["services"]
    assert all(services[name]["volumes"] == services["web"]["volumes"] for name in OURS)
    assert all("healthcheck" in service for name, service in services.items() if name != "migrate")

    with Installation(tmp_path) as site:
        addresses = {
            "postgresql://evenhand@postgres:5432/evenhand": postgres.new_database(),
            "redis://redis:6379/0": redis.url,
        }
        site.environment |= {
            name: addresses.get(v, v) for name, v in services["web"]["environment"].items()
        }

        def here(command):
            program, *rest = (
                w.replace("8000", str(site.port)).replace("0.0.0.0", "127.0.0.1") for w in command
            )
            return [str(BIN / program), *rest]

        def healthy(name):
            check = here(services[name]["healthcheck"]["test"][1:])
            return not subprocess.run(check, env=site.environment, capture_output=True).returncode

        assert site.start(program=here(services["migrate"]["command"])).wait() == 0
        assert not any(map(healthy, OURS[1:]))
        for name in OURS[1:]:
            for _ in range(services[name].get("deploy", {}).get("replicas", 1)):
                site.start(program=here(services[name]["command"]))
        site.wait_until_ready(workers=2)
        assert wait_for(lambda: all(map(healthy, OURS[1:])))
        assert all_three_job_types_pass(site.client())
