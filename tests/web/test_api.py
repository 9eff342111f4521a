import io
import json

import pytest

from evenhand.store.accounts import organisations
from tests.data import CASES, example
from tests.world import World

GOOD = {"kind": "chores", "items": ["Cook", "Shop"], "people": ["A", "B"]}


def upload(name, **fields):
    return {"file": (io.BytesIO((CASES / "files" / name).read_bytes()), name), **fields}


@pytest.mark.parametrize(
    ("body", "place", "cause"),
    [
        (
            GOOD | {"people": [{"name": "A", "ranking": ["Cok"]}]},
            "people[0].ranking[0]",
            'nearest is "Cook"',
        ),
        (GOOD | {"people": []}, "people", "at least one person"),
        (
            '{"kind": "goods", "items": ["x"], "people": [{"name": "A", "share": NaN}]}',
            "people[0].share",
            "NaN",
        ),
        ('{"kind": "goods",\n "items": [', "line 2, column 12", "not valid JSON"),
        ("[" * 100_000, "document", "nested too deeply"),
        (GOOD | {"items": [{"name": "x", "count": 20_001}]}, "items", "limit is 20,000"),
        (GOOD | {"title": "a\x00b"}, "title", "control character"),
        (GOOD | {"title": "a\ud800"}, "title", "control character"),
    ],
    ids=lambda value: str(value)[:20].encode("ascii", "replace").decode().replace("\x00", ""),
)
def test_bad_input_is_a_422_with_its_place_and_nothing_is_stored(small_world, body, place, cause):
    text = body if isinstance(body, str) else json.dumps(body)
    response = small_world.api.send("POST", "/problems", data=text, content_type="application/json")
    assert (response.status_code, response.content_type) == (422, "application/problem+json")
    assert response.json["errors"][0]["place"] == place
    assert cause in response.json["errors"][0]["message"]
    assert small_world.api.get("/problems")["items"] == []


@pytest.mark.parametrize("megabytes", [33, 60])
def test_an_upload_past_the_limit_is_refused_by_name(small_world, megabytes):
    response = small_world.api.send("POST", "/problems", data=b" " * megabytes * 2**20)
    assert response.status_code in (413, 422)
    assert "limit of 32 MB" in response.json["detail"]


def test_a_file_is_uploaded_as_a_form_or_as_the_body(small_world):
    as_form = small_world.api.send("POST", "/problems", data=upload("form-grid.csv", kind="chores"))
    assert as_form.status_code == 201
    assert "answered twice" in as_form.json["warnings"][0]["message"]
    content = (CASES / "files/grid.csv").read_bytes()
    preview = small_world.api.send(
        "POST", "/previews?kind=chores", data=content, content_type="text/csv"
    )
    assert (
        preview.json["document"]
        == small_world.api.get(f"/problems/{as_form.json['id']}")["document"]
    )


@pytest.mark.parametrize(
    ("body", "place"),
    [
        ({"type": "solve", "guarantie": "prop1"}, "guarantie"),
        ({"type": "solve", "method": "x"}, "method"),
        ({"type": "optimise"}, "objective"),
        ({}, "type"),
    ],
)
def test_a_job_that_cannot_run_is_refused_at_once(small_world, body, place):
    errors = small_world.api.post(f"/problems/{small_world.api.problem(GOOD)}/jobs", body, 422)[
        "errors"
    ]
    assert [error["place"] for error in errors] == [place]


def test_a_repeated_idempotency_key_returns_the_first_answer(world):
    def post(path, key, body=None, **options):
        return world.api.send("POST", path, body, {"Idempotency-Key": key}, **options)

    first, second = (
        post("/problems", "a", data=upload("grid.csv", kind="goods")) for _ in range(2)
    )
    assert (first.status_code, first.json) == (second.status_code, second.json) == (201, first.json)
    route = f"/problems/{first.json['id']}/jobs"
    queued = post(route, "b", {"type": "lottery"}).json
    world.work()
    assert post(route, "b", {"type": "lottery"}).json == queued
    assert post(route, "b", {"type": "solve"}).status_code == 422
    assert len(world.api.get("/problems")["items"]) == len(world.api.get("/jobs")["items"]) == 1


def test_lists_are_paged(world):
    made = [world.api.problem(GOOD) for _ in range(5)]
    seen, after = [], ""
    while after is not None:
        page = world.api.get(f"/problems?limit=2&after={after}")
        seen, after = seen + [problem["id"] for problem in page["items"]], page["next"]
    assert seen == made[::-1]


def test_versions_are_kept_and_a_stale_change_is_refused(world):
    problem = world.api.problem(GOOD)
    world.api.put(f"/problems/{problem}?base_version=1", GOOD | {"title": "Second"})
    world.api.put(f"/problems/{problem}?base_version=1", GOOD | {"title": "Rival"}, 409)
    assert [world.api.get(f"/problems/{problem}?version={n}")["title"] for n in (1, 2)] == [
        "",
        "Second",
    ]


def test_a_token_is_stored_only_as_a_hash_and_can_be_revoked(world):
    with world.writing() as scope:
        [token] = organisations.tokens(scope)
        assert world.api.token[3:] not in str(vars(token))
        organisations.revoke_token(scope, token.id)
    response = world.api.send("GET", "/problems")
    assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")


def test_requests_past_the_rate_or_queue_limit_get_a_429(tmp_path):
    with World(tmp_path, requests_per_minute=5) as world:
        world.store.queue_limit = 2
        route = f"/problems/{world.api.problem(example('inheritance'))}/jobs"
        answers = [world.api.send("POST", route, {"type": "solve"}) for _ in range(5)]
        assert [answer.status_code for answer in answers] == [202, 202, 429, 429, 429]
        assert "limit of 2 queued jobs" in answers[2].json["detail"]
        assert "5 requests a minute" in answers[4].json["detail"]
        assert answers[4].headers["Retry-After"]
        assert world.client("Other").send("GET", "/problems").status_code == 200


def test_readiness_and_metrics_follow_the_workers_and_the_queue(world):
    client = world.app.test_client()
    assert (client.get("/healthz").status_code, client.get("/readyz").status_code) == (200, 503)
    world.finished({"kind": "goods", "items": ["x"], "people": [{"name": "A", "cannot": ["x"]}]})
    world.api.submit(world.api.problem(GOOD))
    world.wait(seconds=7)
    assert client.get("/readyz").json == {"database": True, "broker": True, "workers": 1}
    assert {
        'evenhand_jobs{status="queued"} 1.0',
        'evenhand_oldest_job_seconds{status="queued"} 7.0',
        'evenhand_jobs_ended_total{status="failed"} 1.0',
    } <= set(client.get("/metrics").text.splitlines())


def test_metrics_can_need_a_token(tmp_path):
    with World(tmp_path, metrics_token="secret") as world:
        get = world.app.test_client().get
        assert get("/metrics").status_code == 401
        assert get("/metrics", headers={"Authorization": "Bearer secret"}).status_code == 200
