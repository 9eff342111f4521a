import pytest

import evenhand
from evenhand.store.jobs import queue
from evenhand.worker.together import execute_together, is_tiny
from tests.data import example

TINY = {"kind": "goods", "items": ["x", "y"], "people": ["A", "B"]}
IMPOSSIBLE = {"kind": "goods", "items": ["x"], "people": [{"name": "A", "cannot": ["x"]}]}


def group(world):
    return [world.claim(), *queue.claim_while(world.store, "worker", 1, is_tiny, 10)]


def test_each_job_of_a_group_has_its_own_end(world):
    other, problem = world.client("Other"), world.api.problem(TINY)
    good, cancelled, second = (world.api.submit(problem) for _ in range(3))
    failing = world.api.submit(world.api.problem(IMPOSSIBLE))
    theirs = other.submit(other.problem(example("flat-chores")))
    works = group(world)
    assert len(works) == 5
    world.api.post(f"/jobs/{cancelled}/cancel")
    execute_together(world.store, works)

    ends = [world.api.get(f"/jobs/{id_}")["status"] for id_ in (good, cancelled, second, failing)]
    assert ends == ["succeeded", "cancelled", "succeeded", "failed"]
    for api, id_ in ((world.api, good), (world.api, second), (other, theirs)):
        assert evenhand.verify(api.record(id_)).verified
        assert api.get("/log/check")["intact"]


@pytest.mark.parametrize(
    ("document", "type_"),
    [
        pytest.param(TINY, "lottery", id="a draw"),
        pytest.param(TINY | {"items": [{"name": "x", "count": 900}]}, "solve", id="many copies"),
        pytest.param(
            TINY | {"kind": "chores", "items": [{"name": "x", "effort": 2}]}, "solve", id="a roster"
        ),
    ],
)
def test_a_group_stops_before_what_may_be_slow(small_world, document, type_):
    api, problem = small_world.api, small_world.api.problem(TINY)
    ahead = [api.submit(problem), api.submit(problem)]
    api.submit(api.problem(document), type_)
    api.submit(problem)
    assert [work.attempt.job_id for work in group(small_world)] == ahead


def test_after_a_crash_each_is_tried_alone(small_world):
    world, problem = small_world, small_world.api.problem(TINY)
    for _ in range(2):
        world.api.submit(problem)
    for work in group(world):
        with queue.owning(world.store, work.attempt) as owned:
            queue.give_back(*owned, crash="It crashed.")
    [alone] = group(world)
    assert not is_tiny(alone)
