"""Schemathesis, aimed at an installation's own API."""

from __future__ import annotations

import sys
from pathlib import Path

from benchmarks.installation import Installation
from benchmarks.problems import SMALL
from benchmarks.servers import wait_for


def schemathesis_command(site: Installation, examples: int) -> list[str]:
    """With one of everything stored, so that routes get past their 404."""
    client = site.client("Schemathesis")
    problem = client.problem(
        SMALL | {"schedule": SMALL["schedule"] | {"start": "2020-01-06T09:00"}}
    )
    client.json("PUT", f"/rotas/{problem}", {})
    known = {
        "problem_id": problem,
        "job_id": client.when(client.submit(problem, "lottery"))["id"],
        "batch_id": client.json("POST", "/batches", {"problems": [SMALL]})["id"],
        "participant_id": client.json("PUT", f"/problems/{problem}/participants")["items"][0]["id"],
        "period_id": wait_for(lambda: client.json("GET", f"/rotas/{problem}/periods")["items"])[0][
            "id"
        ],
    }
    settings = site.folder / "schemathesis.toml"
    settings.write_text(
        "[parameters]\n" + "".join(f'"path.{name}" = "{id_}"\n' for name, id_ in known.items())
    )
    conforming = ("status_code", "content_type", "response_schema")
    checks = ",".join(
        ["not_a_server_error", "ignored_auth", *map("{}_conformance".format, conforming)]
    )
    return [
        *(
            str(Path(sys.executable).with_name("schemathesis")),
            "--config-file",
            str(settings),
            "run",
        ),
        *(f"{site.url}/api/v1/openapi.json", "--header", f"Authorization: Bearer {client.token}"),
        # The workers would call whatever addresses it makes up.
        *("--exclude-name", "POST /api/v1/webhooks"),
        *(
            "--checks",
            checks,
            "--max-examples",
            str(examples),
            "--seed",
            "1",
            "--phases",
            "examples,coverage,fuzzing",
        ),
    ]
