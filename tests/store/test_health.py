from evenhand.store.jobs import workers
from tests.data import example


def test_a_scheduler_is_missed_only_once_something_is_due(small_world):
    def faults():
        workers.heartbeat(small_world.store, "worker", 1)
        return small_world.browser().get("/readyz").json.get("faults")

    assert faults() is None
    small_world.api.put(f"/rotas/{small_world.api.problem(example('flat-chores'))}", {})
    small_world.wait(weeks=1)
    assert faults() == ["No scheduler is at work, so rotas do not advance."]
    workers.heartbeat(small_world.store, workers.SCHEDULER)
    assert faults() is None
