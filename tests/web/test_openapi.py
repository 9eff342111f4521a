"""The OpenAPI document, as a generator of clients reads it. This covers every route."""

import json
import pkgutil
import subprocess
import sys
from importlib import import_module

import httpx
import pytest
from apiflask import APIFlask
from pydantic import create_model

import evenhand
from evenhand.web.api import naming
from evenhand.web.api.result import JobResult
from tests.audit.conftest import ESTATE, SHIFTS
from tests.data import EXAMPLES
from tests.world import World


def operations(spec):
    return [operation for path in spec["paths"].values() for operation in path.values()]


@pytest.fixture(scope="module")
def world(tmp_path_factory):
    with World(tmp_path_factory.mktemp("world")) as made:
        yield made


@pytest.fixture(scope="module")
def generated(world, tmp_path_factory):
    """What the generator printed. The client can then be imported as `generated_client`."""
    folder = tmp_path_factory.mktemp("client")
    (folder / "openapi.json").write_text(json.dumps(world.api.get("/openapi.json")))
    (folder / "config.yml").write_text("post_hooks: []")
    options = "--path openapi.json --config config.yml --meta none --output-path generated_client"
    command = [sys.executable, "-m", "openapi_python_client", "generate", *options.split()]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, check=True)
    with pytest.MonkeyPatch.context() as patch:
        patch.syspath_prepend(folder)
        yield done.stdout + done.stderr


@pytest.fixture
def client(world, generated):
    from generated_client import AuthenticatedClient

    transport = {"transport": httpx.WSGITransport(world.app), "trust_env": False}
    return AuthenticatedClient("http://localhost", world.api.token, httpx_args=transport)


def test_the_generator_drops_nothing_and_names_each_function_after_its_route(world, generated):
    assert "WARNING" not in generated.upper(), generated
    modules = pkgutil.walk_packages(
        import_module("generated_client.api").__path__, "generated_client.api."
    )
    functions = [import_module(module.name) for module in modules if not module.ispkg]
    names = sorted(function.__name__.rpartition(".")[2] for function in functions)
    described = operations(world.api.get("/openapi.json"))
    assert names == sorted({operation["operationId"] for operation in described})
    assert len(names) == len(described)


def test_a_generated_client_does_the_manuals_example(world, client):
    from generated_client import models
    from generated_client.api.jobs import get_job, get_record, submit_job
    from generated_client.api.problems import create_problem
    from generated_client.api.stories import verify_file
    from generated_client.types import File

    with (EXAMPLES / "on-call.csv").open("rb") as table:
        upload = models.Upload(File(table, "on-call.csv"), kind=models.UploadKind.CHORES)
        problem = create_problem.sync(client=client, body=upload)
    job = submit_job.sync(problem.id, client=client, body=models.NewJob(models.NewJobType.SOLVE))
    assert job.status is models.Status.QUEUED
    world.work()
    assert get_job.sync(job.id, client=client).result.certificate.fair is True
    record = get_record.sync_detailed(job.id, client=client).content
    assert evenhand.verify(record).verified
    assert verify_file.sync(client=client, body=File(record)).verified
    assert get_job.sync("0" * 32, client=client).status == 404


@pytest.mark.parametrize(
    ("document", "type_"),
    [(ESTATE, "lottery"), (ESTATE | {"objective": {"default": 1}}, "optimise"), (SHIFTS, "solve")],
)
def test_each_kind_of_result_is_typed_and_loses_nothing(world, client, document, type_):
    from generated_client import models
    from generated_client.api.jobs import get_job

    job = world.finished(document, type_)
    JobResult.model_validate_json(json.dumps(job["result"]), strict=True)
    result = get_job.sync(job["id"], client=client).result
    assert isinstance(result, models.JobResult)
    assert result.to_dict() == job["result"]


def test_namesakes_are_told_apart():
    app = APIFlask(__name__)
    for number, kind in enumerate((int, str)):
        outer = create_model(
            f"Outer{number}", inner=(create_model("Inner", value=(kind, ...)), ...)
        )
        view = app.output(outer)(lambda: None)
        app.get(f"/{number}", endpoint=f"part{number}.show")(view)
    naming.name_operations(spec := app.spec, app)
    naming.name_schemas(spec)
    assert len({operation["operationId"] for operation in operations(spec)}) == 2
    schemas = spec["components"]["schemas"]
    inners = [schemas[f"Outer{n}"]["properties"]["inner"]["$ref"].split("/")[-1] for n in (0, 1)]
    assert [schemas[name]["properties"]["value"]["type"] for name in inners] == [
        "integer",
        "string",
    ]
