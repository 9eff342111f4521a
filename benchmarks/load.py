"""`make load`: the platform under load, on servers of its own. Arguments choose parts by name."""

from __future__ import annotations

import itertools
import random
import re
import signal
import statistics
import subprocess
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from typing import NamedTuple

from sqlalchemy import func, select

from benchmarks import bare_task
from benchmarks.conformance import schemathesis_command
from benchmarks.copies import copy_job, copy_row
from benchmarks.installation import Client, Installation
from benchmarks.problems import SMALL
from benchmarks.servers import Postgres, Redis, wait_for
from evenhand.store.jobs.tables import Job, Record
from evenhand.store.problems.tables import StoredProblem
from evenhand.worker.broker import celery_app

JOBS, CLIENTS, ROUNDS = 1_000, 16, 5
SETUPS = ("SQLite", "PostgreSQL and Redis")
LEAST_THROUGHPUT = {1: 0.25, 2: 0.4}
MOST_ROUND_TRIP, MOST_GROWTH = 3, 2


class Finding(NamedTuple):
    figures: str
    on_target: bool


@contextmanager
def installation(setup: str) -> Iterator[Installation]:
    with ExitStack() as stack:
        folder = Path(stack.enter_context(tempfile.TemporaryDirectory()))
        urls = {"broker_url": f"sqla+sqlite:///{folder}/home/broker.sqlite"}
        if setup != "SQLite":
            urls["database_url"] = stack.enter_context(Postgres()).new_database()
            urls["broker_url"] = stack.enter_context(Redis()).url
        yield stack.enter_context(Installation(folder, (), port=0, **urls))


def unfinished(site: Installation) -> int:
    with site.store.session() as session:
        return (
            session.scalar(select(func.count()).where(Job.status.in_(["queued", "running"]))) or 0
        )


def flood(site: Installation, client: Client) -> Counter[int]:
    """Submit all the jobs from concurrent clients, and count the statuses of the answers."""
    route = f"/problems/{client.problem(SMALL)}/jobs"

    def submit(share: int) -> list[int]:
        own = Client(site.url, client.token)
        return [
            own.request("POST", route, json={"type": "solve"}).status_code
            for _ in range(share, JOBS, CLIENTS)
        ]

    with ThreadPoolExecutor(CLIENTS) as pool:
        return Counter(itertools.chain.from_iterable(pool.map(submit, range(CLIENTS))))


def concurrent(setup: str) -> Finding:
    with installation(setup) as site:
        site.start_apart(workers=2)
        started = time.monotonic()
        answers = flood(site, client := site.client())
        wait_for(lambda: not unfinished(site), 600, 0.2)
        seconds = time.monotonic() - started
        with site.store.session() as session:
            results = session.scalar(select(func.count(Record.result)))
        locked, intact = (
            site.log.read_text().count("database is locked"),
            client.json("GET", "/log/check")["intact"],
        )
    faults = f"{locked} locked, log intact {intact}"
    figures = f"answers {dict(answers)}, {results} results, {faults}, {seconds:.1f} s in all"
    return Finding(figures, answers[202] == results == JOBS and intact and not locked)


def rate(times: list[float]) -> float:
    """Of the last nine tenths, by when every worker has started."""
    steady = sorted(times)[len(times) // 10 :]
    return (len(steady) - 1) / (steady[-1] - steady[0])


def start_bare_worker(site: Installation) -> subprocess.Popen[bytes]:
    return site.start(program=[sys.executable, "-P", bare_task.__file__])


def bare_times(site: Installation) -> list[float]:
    with site.store.session() as session:
        return list(session.scalars(select(bare_task.ROWS.c.at)))


def throughput(setup: str, workers: int) -> Finding:
    """The median round, and the range: one round's ratio can be half as much again as another's."""
    rounds = sorted((rates(setup, workers) for _ in range(ROUNDS)), key=lambda r: r[0] / r[1])
    (ours, bare), ratios = rounds[ROUNDS // 2], [ours / bare for ours, bare in rounds]
    spread = f"from {ratios[0]:.2f} to {ratios[-1]:.2f}"
    figures = f"{ours:.0f} jobs/s against {bare:.0f} bare tasks/s: {ours / bare:.2f}, {spread}"
    return Finding(figures, ours / bare >= LEAST_THROUGHPUT[workers])


def rates(setup: str, workers: int) -> tuple[float, float]:
    """Each side finds its whole queue waiting, so this times workers and not clients."""
    with installation(setup) as site:
        site.run("db", "upgrade")
        site.start("web", "--port", site.port)
        site.wait_until_ready(workers=0)
        flood(site, site.client())
        ours = [site.start("scheduler"), *(site.start("worker") for _ in range(workers))]
        wait_for(lambda: not unfinished(site), 600, 0.5)
        with site.store.session() as session:
            our_rate = rate(
                [at.timestamp() for at in session.scalars(select(Job.finished_at)) if at]
            )
        for process in ours:
            site.kill(process)

        bare_task.ROWS.create(site.store.engine)
        broker = celery_app(site.environment["EVENHAND_BROKER_URL"])
        for number in range(JOBS):
            broker.send_task(bare_task.TASK, [number], queue=bare_task.QUEUE)
        for _ in range(workers):
            start_bare_worker(site)
        wait_for(lambda: len(bare_times(site)) == JOBS, 600, 0.5)
        return our_rate, rate(bare_times(site))


def median_seconds(act: Callable[[], object], times: int, pause: float = 0) -> float:
    seconds, rng = [], random.Random(0)
    for _ in range(times):
        time.sleep(pause * (1 + rng.random()))
        started = time.perf_counter()
        act()
        seconds.append(time.perf_counter() - started)
    return statistics.median(seconds)


def round_trip() -> Finding:
    with installation("SQLite") as site:
        server, client = site.serve(), site.client()
        problem = client.problem(SMALL)
        ours = median_seconds(lambda: client.when(client.submit(problem), every=0.005), 60, 0.1)
        site.signal(server, signal.SIGINT)
        server.wait()

        bare_task.ROWS.create(site.store.engine)
        start_bare_worker(site)
        broker, numbers = celery_app(site.environment["EVENHAND_BROKER_URL"]), itertools.count()

        def bare_trip() -> None:
            broker.send_task(bare_task.TASK, [number := next(numbers)], queue=bare_task.QUEUE)
            wait_for(lambda: len(bare_times(site)) > number, every=0.005)

        bare = median_seconds(bare_trip, 60, 0.1)
    figures = f"{ours * 1000:.0f} ms against {bare * 1000:.0f} ms: {ours / bare:.2f}"
    return Finding(figures, ours / bare <= MOST_ROUND_TRIP)


def multiply(site: Installation, job_id: str, problem_id: str, count: int) -> None:
    """Store so many copies of a job, and a problem for each ten."""
    ids = copy_job(site.store.engine, job_id, count)
    copy_row(site.store.engine, StoredProblem, problem_id, ids[::10])
    with site.store.engine.begin() as connection:
        if connection.dialect.name == "postgresql":
            connection.exec_driver_sql("ANALYZE")  # As autovacuum would have by now.


def growth(setup: str) -> Finding:
    """Both sizes run side by side and are asked in turn, so that the machine's drift cancels."""
    with ExitStack() as stack:
        sides = []
        for size in (1_000, 100_000):
            site = stack.enter_context(installation(setup))
            site.serve()
            client = site.client()
            job = client.when(client.submit(problem := client.problem(SMALL)))["id"]
            multiply(site, job, problem, size - 1)
            api = [
                "/jobs",
                "/jobs?status=succeeded",
                f"/problems/{problem}/jobs",
                "/problems",
                "/certificates",
                f"/jobs/{job}",
            ]
            pages, browser = (
                ["/", "/review", f"/problems/{problem}", f"/runs/{job}/state"],
                site.visitor(),
            )
            sides.append(
                {path: partial(client.json, "GET", path) for path in api}
                | {f"page {path}": partial(browser.get, path) for path in pages}
            )
        ratios = {}
        for (name, small), large in zip(sides[0].items(), sides[1].values(), strict=True):
            pairs = [(median_seconds(small, 3), median_seconds(large, 3)) for _ in range(15)]
            ratios[re.sub("[0-9a-f]{32}", "ID", name)] = statistics.median(b / a for a, b in pairs)
    worst, each = max(ratios.values()), ", ".join(f"{n} {r:.2f}" for n, r in ratios.items())
    return Finding(f"at worst {worst:.2f}; {each}", worst <= MOST_GROWTH)


def schemathesis(setup: str) -> Finding:
    with installation(setup) as site:
        site.serve()
        run = subprocess.run(
            schemathesis_command(site, 100), cwd=site.folder, capture_output=True, text=True
        )
    summary = " ".join(re.findall(r"\d+ generated.*", run.stdout))
    return Finding(run.stdout if run.returncode else summary, not run.returncode)


PARTS: dict[str, Callable[[], Finding]] = {
    **{f"concurrent, {setup}": partial(concurrent, setup) for setup in SETUPS},
    **{
        f"throughput, {setup}, workers {n}": partial(throughput, setup, n)
        for setup in SETUPS
        for n in (1, 2)
    },
    "round trip, SQLite": round_trip,
    **{f"growth, {setup}": partial(growth, setup) for setup in SETUPS},
    **{f"schemathesis, {setup}": partial(schemathesis, setup) for setup in SETUPS},
}

if __name__ == "__main__":
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # So that servers are cleaned up.
    missed = []
    for name, measure in PARTS.items():
        if all(word in name for word in sys.argv[1:]):
            finding = measure()
            print(f"{name}: {finding.figures}", flush=True)
            if not finding.on_target:
                missed.append(name)
    if missed:
        sys.exit(f"Off target: {'; '.join(missed)}")
