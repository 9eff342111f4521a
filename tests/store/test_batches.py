from concurrent.futures import ThreadPoolExecutor

from evenhand.worker import scheduler
from tests.data import example

STUCK = {"kind": "chores", "items": ["Mow"], "people": [{"name": "A", "cannot": ["Mow"]}]}


def statuses(world, batch):
    return [outcome["status"] for outcome in world.api.get(f"/batches/{batch}")["outcomes"]]


def test_a_bad_problem_fails_alone_and_only_failures_are_retried(world):
    batch = world.api.post(
        "/batches", {"problems": [example("inheritance"), {"kind": "x"}, STUCK, "nothing"]}
    )["id"]
    assert statuses(world, batch) == ["queued", "failed", "queued", "failed"]
    world.work()
    progress = world.api.get(f"/batches/{batch}")
    good, unread, stuck, _ = progress["outcomes"]
    assert (progress["finished"], progress["counts"]) == (True, {"succeeded": 1, "failed": 3})
    assert "Expected chores or goods" in unread["error"]
    assert "Mow" in stuck["error"]

    world.api.revise(stuck["problem_id"], lambda document: document["people"].append("B"))
    world.api.post(f"/batches/{batch}/retry")
    world.work()
    assert statuses(world, batch) == ["succeeded", "failed", "succeeded", "failed"]
    assert world.api.get(f"/batches/{batch}")["outcomes"][0]["job_id"] == good["job_id"]
    assert world.api.get(f"/batches/{batch}/results")["items"][2]["result"]["allocation"]["B"] == [
        "Mow"
    ]
    assert (
        "Problem 3,succeeded,yes,B,Mow,1,"
        in world.api.send("GET", f"/batches/{batch}/export?format=csv").text
    )


def test_a_batch_waits_for_its_time(world):
    batch = world.api.post(
        "/batches", {"problems": [example("inheritance")], "run_at": "2027-01-02T00:00Z"}
    )["id"]
    world.work()
    assert statuses(world, batch) == ["scheduled"]
    world.wait(hours=12)
    world.work()
    assert statuses(world, batch) == ["succeeded"]


def test_a_batch_on_a_rule_runs_once_each_time_until_it_is_stopped(world):
    schedule = {"start": "2027-01-02T09:00", "timezone": "UTC", "rrule": "FREQ=DAILY"}
    request = {
        "type": "lottery",
        "problems": [world.api.problem("inheritance")],
        "schedule": schedule,
    }
    batch = world.api.post("/batches", request)["id"]
    for days in (1, 5):
        world.wait(days=days)
        with ThreadPoolExecutor(2) as pool:
            list(pool.map(scheduler.tick, [world.store] * 2))
        world.work()
    world.api.post(f"/batches/{batch}/stop")
    world.wait(days=3)
    world.work()
    assert len(world.api.get(f"/batches/{batch}/runs")["items"]) == 2
    assert [job["status"] for job in world.api.get("/jobs")["items"]] == ["succeeded"] * 2


def test_a_batch_is_no_way_round_the_reason_for_another_draw(world):
    problem = world.finished("inheritance", "lottery")["problem_id"]
    request = {"type": "lottery", "problems": [problem, problem]}
    assert statuses(world, world.api.post("/batches", request)["id"]) == ["failed", "failed"]
    batch = world.api.post("/batches", request | {"reason": "A new will."})["id"]
    world.work()
    assert statuses(world, batch) == ["succeeded", "failed"]
    _, second = world.api.get(f"/problems/{problem}/draws")["items"]
    assert second["body"]["reason"].startswith("A new will.")
