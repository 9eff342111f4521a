import json
from concurrent.futures import ThreadPoolExecutor

import pytest

from evenhand.solver.plan import Plan, Task
from evenhand.store.jobs import jobs, queue, workers
from evenhand.store.jobs.specs import Check, Draw, Solve, read_spec
from evenhand.store.jobs.tables import Job, Record
from evenhand.store.problems.tables import StoredProblem
from evenhand.worker.execute import execute
from tests.data import example


def test_a_job_is_claimed_once_however_many_workers_try(world):
    problem = world.api.problem("inheritance")
    submitted = {world.api.submit(problem) for _ in range(20)}
    workers.heartbeat(world.store, "worker", 8)
    with ThreadPoolExecutor(8) as pool:
        claims = list(pool.map(lambda pid: queue.claim(world.store, "worker", pid), range(40)))
    assert sorted(work.attempt.job_id for work in claims if work) == sorted(submitted)


def test_a_job_runs_on_the_version_that_it_was_asked_for(world):
    job = world.api.submit(problem := world.api.problem("inheritance"))
    world.api.revise(problem, lambda document: document["people"].pop())
    world.work()
    assert list(world.api.get(f"/jobs/{job}")["result"]["allocation"]) == [
        "Margaret",
        "Tom",
        "Priya",
    ]


def test_a_worker_that_wakes_after_its_lease_changes_nothing(world):
    job = world.api.submit(world.api.problem("inheritance"))
    stalled = world.claim("stalled")
    world.wait(seconds=16)
    workers.sweep(world.store)
    fresh = world.claim()
    execute(world.store, stalled)
    assert world.api.get(f"/jobs/{job}")["status"] == "running"
    execute(world.store, fresh)
    assert world.api.get(f"/jobs/{job}")["status"] == "succeeded"


def test_a_heartbeat_keeps_the_lease(world):
    job = world.api.submit(world.api.problem("inheritance"))
    world.claim()
    for _ in range(3):
        world.wait(seconds=10)
        workers.heartbeat(world.store, "worker", 1)
        workers.sweep(world.store)
    assert world.api.get(f"/jobs/{job}")["status"] == "running"


def test_a_job_that_keeps_losing_its_worker_fails_and_says_so(world):
    job = world.api.submit(world.api.problem("inheritance"))
    for _ in range(queue.MAX_CRASHES):
        assert world.claim()
        world.wait(seconds=16)
        workers.sweep(world.store)
    error = world.api.get(f"/jobs/{job}")["error"]
    assert (
        error["message"]
        == "The job was tried 3 times and never finished. Its worker stopped answering."
    )
    assert json.loads(world.api.record(job))["job"]["error"] == error


def test_a_cancelled_job_stays_cancelled(world):
    job = world.api.submit(world.api.problem("inheritance"))
    work = world.claim()
    world.api.post(f"/jobs/{job}/cancel")
    execute(world.store, work)
    found = world.api.get(f"/jobs/{job}")
    assert (found["status"], found["result"]) == ("cancelled", None)
    world.api.post(f"/jobs/{job}/cancel", status=409)


def test_the_sweep_rings_for_idle_workers_only(world):
    problem = world.api.problem("inheritance")
    for _ in range(5):
        world.api.submit(problem)
    assert workers.sweep(world.store) == 0
    workers.heartbeat(world.store, "worker", 3)
    queue.claim(world.store, "worker", 1)
    assert workers.sweep(world.store) == 2


def test_a_batch_of_a_thousand_does_not_hold_up_a_single_job(world):
    world.api.post("/batches", {"problems": [example("inheritance")] * 1000})
    world.claim()
    other = world.client("Other")
    theirs, ours = (
        other.submit(other.problem("inheritance")),
        world.api.submit(world.api.problem("inheritance")),
    )
    assert {theirs, ours} <= {world.claim().attempt.job_id for _ in range(3)}


def test_one_organisations_many_jobs_do_not_hold_up_anothers(world):
    problem, other = world.api.problem("inheritance"), world.client("Other")
    ours = [world.api.submit(problem) for _ in range(10)]
    theirs = other.submit(other.problem("inheritance"))
    assert [world.claim().attempt.job_id for _ in range(4)] == [ours[0], theirs, *ours[1:3]]


def test_no_fair_allocation_is_a_failed_job_that_names_the_cause(world):
    people = ["A", {"name": "B", "cannot": ["Mow"]}]
    document = {"kind": "chores", "items": [{"name": "Mow", "count": 4}], "people": people}
    job = world.finished(document)
    assert (job["status"], job["error"]["type"], job["error"]["items"]) == (
        "failed",
        "no_fair_allocation",
        ["Mow"],
    )
    nearest = world.finished(document, best_effort=True)
    assert (nearest["status"], nearest["result"]["certificate"]["fair"]) == ("succeeded", False)


def test_a_result_that_fails_its_own_certificate_is_a_failed_job(small_world, monkeypatch):
    monkeypatch.setattr(
        "evenhand.solver.algorithms.instance.Instance.owners", lambda self, _: (0,) * self.total
    )
    job = small_world.finished("inheritance")
    assert (job["status"], job["error"]["type"], job["result"]) == ("failed", "uncertified", None)


def _forecast(world, problem):
    with world.writing() as scope:
        row, plan = scope.get(StoredProblem, problem), Plan(Task.SOLVE, "preferred")
        return jobs.add(scope, row, plan, jobs.next_turn(scope), Solve(), forecast=True).id


def test_forecasts_leave_a_slot_for_other_work_and_let_it_go_first(world):
    problem = world.api.problem("inheritance")
    first, second, _third = (_forecast(world, problem) for _ in range(3))
    workers.heartbeat(world.store, "worker", 3)
    assert world.claim().attempt.job_id == first
    assert world.claim().attempt.job_id == second
    assert world.claim() is None
    assert not workers.anything_queued(world.store)
    assert workers.sweep(world.store) == 0
    asked = world.api.submit(problem)
    assert world.claim().attempt.job_id == asked


def test_a_forecast_that_fails_keeps_its_error_and_leaves_no_record(world):
    forecast = _forecast(world, world.api.problem("inheritance"))
    queue.fail(world.store, world.claim().attempt, {"type": "failed", "message": "Too large."})
    with world.writing() as scope:
        assert scope.get(Job, forecast).error["message"] == "Too large."
        assert scope.session.get(Record, forecast) is None


@pytest.mark.parametrize(
    ("stored", "kind"),
    [
        (None, Solve),
        ({"ledger": {"Ada": "1/2"}}, Solve),
        ({"owners": [0, 1], "ties": {"seed": "1", "people": {}, "items": {}}}, Check),
        ({"terms": {"source": "public", "time": "2027-01-02T00:00:00+00:00"}}, Draw),
    ],
)
def test_a_job_that_an_earlier_release_queued_has_its_type(stored, kind):
    spec = read_spec(stored)
    assert type(spec) is kind
    assert read_spec(json.loads(json.dumps(spec.to_json()))) == spec
