"""Real processes, broken with jobs in flight: `make faults`, or at length `make soak`."""

import contextlib
import os
import signal
import sqlite3
import time
from collections import Counter

import pytest
from sqlalchemy import select

import evenhand
from benchmarks.installation import Installation
from benchmarks.servers import wait_for
from evenhand.store.jobs.tables import Job, Status, StoredDraw
from evenhand.store.journal.tables import LogEntry
from evenhand.worker.broker import TASK, celery_app
from tests.data import example
from tests.system.test_spine import gone

SOAK = bool(os.environ.get("EVENHAND_TEST_SOAK"))
ROUNDS, SMALL_JOBS, OUTAGE_SECONDS, LEASE_SECONDS = (3, 40, 20, 15) if SOAK else (1, 4, 1, 4)
EMBEDDED, SERVERS = "embedded", "postgresql and redis"

pytestmark = pytest.mark.faults


def heavy(people):
    """A uniform lottery on this takes a second or two for 100 people, and minutes for 1,000."""
    return {
        "kind": "goods",
        "items": [str(n) for n in range(people * 10)],
        "people": [str(n) for n in range(people)],
    }


def ward(people):
    """A month of shifts under a rule of rest, which takes minutes for 200 people."""
    shifts = {"Early": "06:00", "Late": "14:00", "Night": "22:00"}
    daily = {"rrule": "FREQ=DAILY", "minutes": 480, "count": people // 5}
    return {
        "kind": "chores",
        "schedule": {"start": "2027-01-01T00:00", "timezone": "UTC", "rrule": "FREQ=MONTHLY"},
        "items": [{"name": name, "when": daily | {"at": at}} for name, at in shifts.items()],
        "people": [
            {"name": str(n), "share": 2 + n % 3, "ranking": [[*shifts][n % 7 % 3]]}
            for n in range(people)
        ],
        "rules": [{"rest_hours": 11}],
    }


class Trial:
    """Remembers every job that was accepted, to hold the installation to it."""

    def __init__(self, site, record_property):
        self.site, self.client = site, site.client()
        self.jobs, self.delays, self._record = [], [], record_property

    def submit(self, document, type_="solve", **options):
        self.jobs.append(self.client.submit(self.client.problem(document), type_, **options))
        return self.jobs[-1]

    def submit_small(self):
        for number in range(SMALL_JOBS):
            self.submit(example("flat-chores"), ("lottery", "solve", "optimise")[number % 3])

    def running(self, job_id, after_attempt=0):
        def row():
            with self.site.store.session() as session:
                job = session.get(Job, job_id)
            assert not job.finished_at, f"the job ended before it could be disturbed: {job.error}"
            return job if job.status is Status.RUNNING and job.attempt > after_attempt else None

        return wait_for(row, every=0.02)

    def in_flight(self):
        """Some small jobs, and a slow draw that is being worked on."""
        self.submit_small()
        return self.running(self.submit(heavy(100), "lottery", method="uniform"))

    def process_of(self, job):
        """Looked up among this installation's own, so that no other can be hit."""
        own = (member for process in self.site.processes for member in self.site.family(process))
        return next(member for member in own if member.pid == job.pid)

    def cancel(self, job_id):
        """Once it is running. Its process has to end, and so do any that it has started."""
        process = self.process_of(self.running(job_id))
        family = [process, *process.children(recursive=True)]
        self.client.json("POST", f"/jobs/{job_id}/cancel")
        wait_for(lambda: gone(family), 20)

    def resumes(self):
        """Call at the moment of recovery. Times how long until every accepted job has ended."""
        started = time.monotonic()
        self.submit_small()
        for job in self.jobs[-2 * SMALL_JOBS - 1 :]:
            self.client.when(job)
        self.delays.append(time.monotonic() - started)

    def settle(self, failures=()):
        """Every job ended exactly once, with one result and at most one draw, or as expected."""
        ended = {job: self.client.when(job) for job in self.jobs}
        assert [job["error"]["type"] for job in ended.values() if job["error"]] == list(failures)
        with self.site.store.session() as session:
            events = Counter(
                (entry.action, entry.subject) for entry in session.scalars(select(LogEntry))
            )
            commitments = dict(session.execute(select(StoredDraw.id, StoredDraw.commitment)).all())
        for id_, job in ended.items():
            assert sum(events[f"job.{status}", id_] for status in Status if status.finished) == 1
            assert events["draw.committed", id_] == (id_ in commitments)
            record = self.client.request("GET", f"/jobs/{id_}/record").content
            assert evenhand.verify(record, commitments.get(id_)).verified == (not job["error"])
        assert self.client.json("GET", "/log/check")["intact"]
        slowest = (
            f"; all done {max(self.delays):.1f} s after recovery at worst" if self.delays else ""
        )
        self._record("jobs", f"{len(self.jobs)}{slowest}")
        return max(self.delays, default=0)


@pytest.fixture
def start(tmp_path, record_property):
    with contextlib.ExitStack() as stack:

        def start(settings, workers=0, **more):
            defaults = {"lease_seconds": LEASE_SECONDS, "web_processes": 1, "log_level": "info"}
            site = stack.enter_context(Installation(tmp_path, **defaults, **settings, **more))
            site.start_apart(workers) if workers else site.serve()
            return Trial(site, record_property)

        yield start


@pytest.fixture
def setup(request):
    """The settings of the set-up that `quickly_on` names."""
    if request.param == EMBEDDED:
        return {}
    url = request.getfixturevalue("postgres").new_database()
    return {"database_url": url, "broker_url": request.getfixturevalue("redis").url}


def quickly_on(setup):
    """The soak tries a fault on both set-ups. The quick form shares the faults out between them."""
    return pytest.mark.parametrize("setup", [EMBEDDED, SERVERS] if SOAK else [setup], indirect=True)


def holds(trial, failures=()):
    # The limit on time is held only in the soak, which has the machine to itself.
    return trial.settle(failures) < 30 or not SOAK


@quickly_on(EMBEDDED)
def test_a_workers_child_is_killed(start, setup):
    trial = start(setup)
    for _ in range(ROUNDS):
        trial.process_of(trial.in_flight()).kill()
        trial.resumes()
    assert holds(trial)


@quickly_on(SERVERS)
def test_a_whole_worker_is_killed(start, setup):
    trial = start(setup, workers=1)
    for _ in range(ROUNDS):
        trial.in_flight()
        trial.site.kill(trial.site.processes[-1])
        trial.submit_small()
        trial.site.start("worker")
        trial.resumes()
    assert holds(trial)


@quickly_on(EMBEDDED)
def test_all_of_serve_is_killed(start, setup):
    trial = start(setup)
    for _ in range(ROUNDS):
        trial.in_flight()
        trial.site.kill(trial.site.processes[-1])
        trial.site.serve()
        trial.resumes()
    assert holds(trial)


@quickly_on(SERVERS)
def test_a_stalled_worker_wakes_after_its_lease_has_passed(start, setup):
    trial = start(setup, workers=1)
    for _ in range(ROUNDS):
        stalled, job = trial.site.processes[-1], trial.in_flight()
        # Stopped while it holds SQLite's one write lock, a process would stall every other.
        with trial.site.store.engine.begin():
            trial.site.signal(stalled, signal.SIGSTOP)
        trial.site.start("worker")
        trial.resumes()
        record = trial.client.request("GET", f"/jobs/{job.id}/record").content
        trial.site.signal(stalled, signal.SIGCONT)
        wait_for(
            lambda job=job: f'was taken away", "job_id": "{job.id}' in trial.site.log.read_text()
        )
        assert trial.client.request("GET", f"/jobs/{job.id}/record").content == record
        trial.site.kill(stalled)
    assert holds(trial)


def test_a_celery_that_has_gone_deaf_is_replaced(start):
    trial = start({}, workers=1)
    _, celery, *_ = trial.site.family(trial.site.processes[-1])
    celery.suspend()
    trial.resumes()
    wait_for(lambda: not celery.is_running())
    assert holds(trial)


def test_a_worker_is_lost_while_the_embedded_broker_is_locked(start):
    trial = start({}, workers=1)
    trial.in_flight()
    with contextlib.closing(
        sqlite3.connect(trial.site.folder / "home/broker.sqlite", 30)
    ) as broker:
        broker.execute("BEGIN IMMEDIATE")  # As a worker does that freezes in mid-poll.
        trial.site.kill(trial.site.processes[-1])
        trial.site.start("worker")
        trial.resumes()
    assert holds(trial)


@quickly_on(SERVERS)
def test_messages_are_delivered_twice(start, setup):
    trial = start(setup)
    broker = celery_app(
        setup.get("broker_url", f"sqla+sqlite:///{trial.site.folder}/home/broker.sqlite")
    )
    for _ in range(ROUNDS):
        trial.in_flight()
        for _ in range(2 * SMALL_JOBS):
            broker.send_task(TASK, task_id="the same message")
        trial.resumes()
    assert holds(trial)


@quickly_on(SERVERS)
def test_a_job_that_always_crashes_fails_and_a_cancelled_one_is_stopped(start, setup):
    trial = start(setup)
    job = trial.submit(heavy(400), "lottery", method="uniform")
    for attempt in range(3):
        trial.process_of(trial.running(job, attempt)).kill()
    trial.cancel(trial.submit(heavy(1000), "lottery", method="uniform"))
    trial.cancel(trial.submit(ward(200)))
    trial.resumes()
    assert holds(trial, ["crashed", "cancelled", "cancelled"])


@pytest.mark.parametrize(
    ("limit", "failure"),
    [({"job_seconds": 3}, "time_limit"), ({"job_megabytes": 300}, "memory_limit")],
    ids=["time", "memory"],
)
@quickly_on(EMBEDDED)
def test_a_job_outlasts_its_limit(start, setup, limit, failure):
    trial = start(setup, **limit)
    for _ in range(ROUNDS):
        trial.client.when(trial.submit(heavy(400), "lottery", method="uniform"))
        trial.resumes()
    assert holds(trial, [failure] * ROUNDS)


@pytest.mark.parametrize("fault", ["flushed", "stopped", "frozen"])
def test_redis_is(start, postgres, redis, fault):
    trial = start({"database_url": postgres.new_database(), "broker_url": redis.url})
    break_, mend = {
        "flushed": (lambda: redis.command("FLUSHALL"), lambda: redis.command("FLUSHALL")),
        "stopped": (redis.stop, redis.start),
        "frozen": (
            lambda: redis.process.send_signal(signal.SIGSTOP),
            lambda: redis.process.send_signal(signal.SIGCONT),
        ),
    }[fault]
    for _ in range(ROUNDS):
        slow = trial.in_flight()
        break_()
        trial.client.when(slow.id)
        time.sleep(OUTAGE_SECONDS)
        trial.submit_small()  # The API goes on accepting, and nothing has rung for these.
        mend()
        trial.resumes()
        # A stand-in could have done that work. Only Celery itself takes a message off the list.
        celery_app(redis.url).send_task(TASK)
        wait_for(lambda: not redis.command("LLEN evenhand"))
    assert holds(trial)


def test_postgresql_is_restarted(start, own_postgres, redis):
    trial = start({"database_url": own_postgres.new_database(), "broker_url": redis.url})
    for _ in range(ROUNDS):
        trial.in_flight()
        own_postgres.stop()
        assert trial.client.request("GET", "/jobs").status_code == 503
        time.sleep(OUTAGE_SECONDS)
        own_postgres.start()
        trial.resumes()
    assert holds(trial)
