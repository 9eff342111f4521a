"""Watching a Celery worker's processes from outside.

Native solver code holds the interpreter's lock and ignores signals, so nothing inside a busy
process can renew its lease or stop it. This process does both, and enforces the limits.
"""

from __future__ import annotations

import contextlib
import logging
import os
import secrets
import socket
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import psutil
from sqlalchemy.exc import SQLAlchemyError

from evenhand.store.database import Store
from evenhand.store.jobs import queue, workers
from evenhand.store.jobs.records import Attempt, Lost
from evenhand.store.jobs.tables import Job, Status
from evenhand.worker.processes import Child, StopRequest, kill

_WATCH_SECONDS, _GRACE_SECONDS = 0.4, 3
_HEARTBEATS_PER_LEASE = 7
_DEAF_SECONDS = 8

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    slots: int = 2
    seconds: float = 600
    megabytes: int = 4096


class Supervisor:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._name = f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(3)}"
        self._last_excused = time.monotonic()
        self._celery = Child("worker", "--consume-as", self._name)
        self._stand_ins: list[Child] = []

    def run(self, alive: Callable[[], None]) -> None:
        """Until SIGINT or SIGTERM. Jobs that are then unfinished go back into the queue."""
        stop, next_heartbeat = StopRequest(), 0.0
        pulse = self._store.lease.total_seconds() / _HEARTBEATS_PER_LEASE
        while not stop.comes_within(_WATCH_SECONDS):
            if self._celery.revive():
                log.warning("Celery had ended, and was started again")
            try:
                if time.monotonic() > next_heartbeat and self._can_work():
                    workers.heartbeat(self._store, self._name, self._limits.slots)
                    next_heartbeat = time.monotonic() + pulse
                    alive()
                held = workers.holdings(self._store, self._name)
                self._watch(held)
                self._check_hearing(held)
            except SQLAlchemyError as error:
                log.warning("The database is not answering", extra={"cause": type(error).__name__})
                self._last_excused = time.monotonic()
        self._shut_down()

    def _family(self) -> dict[int, psutil.Process]:
        self._stand_ins = [child for child in self._stand_ins if child.family()]
        return {p.pid: p for child in (self._celery, *self._stand_ins) for p in child.family()}

    def _can_work(self) -> bool:
        """Whether there is any process beside Celery's main one."""
        return len(self._family()) > 1

    def _watch(self, held: Sequence[Job]) -> None:
        family = self._family() if held else {}
        busy = {job.pid for job in held if job.status is Status.RUNNING}
        for job in held:
            process = family.get(job.pid or 0)
            if job.status is Status.RUNNING:
                with contextlib.suppress(Lost):
                    self._inspect(job, process)
                continue
            if process and job.pid not in busy:
                kill(process)
            workers.let_go(self._store, job.id)

    def _check_hearing(self, held: Sequence[Job]) -> None:
        """Idling beside a queue means that the broker is out, or that Celery has lost it.

        Either way a stand-in works without being rung, while Celery starts afresh.
        """
        if held or not workers.anything_queued(self._store) or not self._can_work():
            self._last_excused = time.monotonic()
        elif time.monotonic() > self._last_excused + _DEAF_SECONDS:
            log.warning("Jobs are queued but no message comes. Are the broker and a scheduler up?")
            if not self._stand_ins:
                self._stand_ins.append(Child("worker", "--stand-in-for", self._name))
            Child.stop([self._celery], grace=1)
            self._last_excused = time.monotonic()

    def _inspect(self, job: Job, process: psutil.Process | None) -> None:
        megabytes = _megabytes(process)
        if process is None or megabytes is None:
            with queue.owning(self._store, Attempt.at(job)) as (scope, owned):
                queue.give_back(scope, owned, crash="Its process ended unexpectedly.")
            log.warning("A job's process ended unexpectedly", extra={"job_id": job.id})
            return

        limits = self._limits
        if (
            job.started_at
            and (self._store.clock() - job.started_at).total_seconds() > limits.seconds
        ):
            kind, limit = "time_limit", f"time limit of {limits.seconds:g} seconds"
        elif megabytes > limits.megabytes:
            kind, limit = "memory_limit", f"memory limit of {limits.megabytes:,} MB"
        else:
            return
        # First the database, which confirms that the process has not moved on to another job.
        queue.fail(
            self._store, Attempt.at(job), {"type": kind, "message": f"The job passed the {limit}."}
        )
        kill(process)
        log.warning("A job passed the %s", limit, extra={"job_id": job.id})

    def _shut_down(self) -> None:
        with contextlib.suppress(SQLAlchemyError):
            workers.retire(self._store, self._name)
        Child.stop([self._celery, *self._stand_ins], _GRACE_SECONDS)
        with contextlib.suppress(SQLAlchemyError):  # Their leases will run out instead.
            for job in workers.holdings(self._store, self._name):
                with contextlib.suppress(Lost), queue.owning(self._store, Attempt.at(job)) as owned:
                    queue.give_back(*owned)


def _megabytes(process: psutil.Process | None) -> float | None:
    """The process's resident memory, or None if it has ended."""
    with contextlib.suppress(psutil.NoSuchProcess):
        if process and process.status() != psutil.STATUS_ZOMBIE:
            return process.memory_info().rss / 2**20
    return None
