import json
from concurrent.futures import ThreadPoolExecutor

import pytest

import evenhand
from evenhand.solver.algorithms.lotteries import build_lottery
from evenhand.solver.draw import derive_ticket
from evenhand.store.jobs import workers
from evenhand.worker.allocating import commit_to
from evenhand.worker.execute import execute

DEADLINE = "2027-01-02T12:00:00Z"


def events(world, action):
    return [entry for entry in world.api.get("/log")["items"] if entry["action"] == action]


def the_one_draw(world, job_id):
    job = world.api.get(f"/jobs/{job_id}")
    [draw] = world.api.get(f"/problems/{job['problem_id']}/draws")["items"]
    assert len(events(world, "draw.committed")) == len(events(world, "job.succeeded")) == 1
    assert evenhand.verify(world.api.record(job_id), draw["commitment"]).verified
    return job["result"]["draw"]


def lose_worker(world):
    world.wait(seconds=16)
    workers.sweep(world.store)


def test_a_draw_delivered_twice_is_drawn_once(world):
    job = world.api.submit(world.api.problem("inheritance"), "lottery")
    work = world.claim()
    execute(world.store, work)
    first = the_one_draw(world, job)
    execute(world.store, work)
    assert the_one_draw(world, job) == first


@pytest.mark.parametrize("same_attempt", [False, True])
def test_a_draw_run_by_two_workers_at_once_is_drawn_once(world, same_attempt):
    job = world.api.submit(world.api.problem("inheritance"), "lottery")
    first = second = world.claim("one")
    if not same_attempt:
        lose_worker(world)
        second = world.claim("two")
    with ThreadPoolExecutor(2) as pool:
        list(pool.map(lambda work: execute(world.store, work), [first, second]))
    assert the_one_draw(world, job)


def test_a_worker_lost_between_commit_and_draw_does_not_change_the_ticket(world):
    job = world.api.submit(world.api.problem("inheritance"), "lottery")
    work = world.claim("doomed")
    lottery = build_lottery(work.frozen.problem, "eating")
    committed = commit_to(world.store, work, lottery)
    lose_worker(world)
    world.work()
    ticket = derive_ticket(
        committed.commitment, bytes.fromhex(committed.secret), [], lottery.tickets
    )
    assert the_one_draw(world, job)["ticket"] == str(ticket)


def contribute(world, job, name, text):
    return world.browser().post(
        f"{world.links(job['problem_id'])[name]}/runs/{job['id']}/input", text=text
    )


@pytest.mark.parametrize("method", ["uniform", "eating", "proportional"])
def test_a_participants_draw_waits_for_everyone_and_holds_no_worker(world, method):
    job = world.finished(
        "inheritance", "lottery", method=method, source="participants", deadline=DEADLINE
    )
    assert (job["status"], workers.holdings(world.store, "worker")) == ("waiting", [])
    for name in ("Priya", "Tom"):
        assert contribute(world, job, name, f"{name}'s word").status_code == 303
    assert contribute(world, job, "Tom", "second thoughts").status_code == 409
    world.work()
    waiting = world.api.send("GET", f"/jobs/{job['id']}").text + world.api.send("GET", "/log").text
    assert '"waiting"' in waiting
    assert "word" not in waiting
    contribute(world, job, "Margaret", "last")
    world.work()
    assert the_one_draw(world, job["id"])["commitment"] == job["draw"]["commitment"]
    record = json.loads(world.api.record(job["id"]))
    assert [entry["name"] for entry in record["draw"]["inputs"]] == ["Margaret", "Tom", "Priya"]
    assert record["draw"]["secret"] not in waiting


def test_the_deadline_closes_a_participants_draw(world):
    job = world.finished("inheritance", "lottery", source="participants", deadline=DEADLINE)
    contribute(world, job, "Tom", "in time")
    world.wait(days=1)
    assert contribute(world, job, "Priya", "too late").status_code == 409
    world.work()
    assert the_one_draw(world, job["id"])


def test_a_draw_that_nobody_answers_does_not_fall_back_to_the_server(world):
    job = world.finished("inheritance", "lottery", source="participants", deadline=DEADLINE)
    world.wait(days=2)
    world.work()
    assert world.api.get(f"/jobs/{job['id']}")["error"]["type"] == "no_inputs"


@pytest.mark.parametrize("method", ["uniform", "eating", "proportional"])
def test_a_public_draw_takes_its_value_once_and_only_after_its_time(world, method):
    terms = {"source": "public", "public_value": "Saturday's numbers", "public_time": DEADLINE}
    job = world.finished("inheritance", "lottery", method=method, **terms)
    route = f"/jobs/{job['id']}/public-value"
    world.api.post(route, {"value": "1 2 3"}, 409)
    world.wait(days=30)
    world.work()
    world.api.post(route, {"value": "4 8 15"}, 202)
    world.api.post(route, {"value": "1 2 3"}, 409)
    world.work()
    assert the_one_draw(world, job["id"])
    assert json.loads(world.api.record(job["id"]))["draw"]["inputs"] == [
        {"name": "Saturday's numbers", "text": "4 8 15"}
    ]


def test_a_public_value_that_is_known_before_the_commitment_is_refused(small_world):
    problem, terms = (
        small_world.api.problem("inheritance"),
        {"source": "public", "public_value": "x"},
    )
    past = {"type": "lottery", "public_time": "2026-01-01T00:00:00Z", **terms}
    small_world.api.post(f"/problems/{problem}/jobs", past, 422)
    job = small_world.api.submit(problem, "lottery", public_time=DEADLINE, **terms)
    small_world.wait(days=2)
    small_world.work()
    found = small_world.api.get(f"/jobs/{job}")
    assert (found["status"], found["draw"]) == ("failed", None)


def test_a_further_or_abandoned_draw_needs_a_reason_and_everyone_sees_it(world):
    first = world.finished("inheritance", "lottery", source="participants", deadline=DEADLINE)
    problem = first["problem_id"]
    world.api.post(f"/jobs/{first['id']}/cancel", status=422)
    world.api.post(f"/jobs/{first['id']}/cancel", {"reason": "The piano was sold"})
    world.api.revise(problem, lambda document: document["people"][1].update(ranking=[]))
    assert (
        world.api.post(f"/problems/{problem}/jobs", {"type": "lottery"}, 422)["errors"][0]["place"]
        == "reason"
    )
    second = world.finished(problem, "lottery", reason="Starting again")
    assert (second["draw"]["number"], second["draw"]["body"]["previous"]) == (
        2,
        first["draw"]["commitment"],
    )
    page = world.browser().text(world.links(problem)["Tom"])
    for shown in (
        "Draw 1",
        "Abandoned",
        "The piano was sold",
        "Draw 2",
        "Starting again",
        "What you drew",
    ):
        assert shown in page


def test_two_draws_cannot_be_queued_side_by_side_without_a_reason(small_world):
    small_world.api.submit(problem := small_world.api.problem("inheritance"), "lottery")
    small_world.api.post(f"/problems/{problem}/jobs", {"type": "lottery"}, 422)


def test_a_first_draw_that_is_overtaken_still_has_a_reason(small_world):
    world = small_world
    first = world.api.submit(problem := world.api.problem("inheritance"), "lottery")
    slow = world.claim()
    world.finished(problem, "lottery", reason="Impatient")
    execute(world.store, slow)
    assert world.api.get(f"/jobs/{first}")["draw"]["number"] == 2
    assert evenhand.verify(world.api.record(first)).verified
