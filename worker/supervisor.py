"""Watching a Celery worker's processes from outside.

Native solver code holds the interpreter's lock and ignores signals, so nothing inside a busy
process can renew its lease or stop it. This process does both, and enforces the limits.
"""

from __future__ import annotations

import contextlib
import logging
import time
from collections.abc import Sequence
from dataclasses import dataclass

import psutil
from sqlalchemy.exc import SQLAlchemyError

from evenhand.store.database import Store
from evenhand.store.jobs import queue, workers
from evenhand.store.jobs.records import Attempt, Lost
from evenhand.store.jobs.tables import Job, Status
from evenhand.worker.heartbeat import Heartbeat, own_name
from evenhand.worker.processes import Child, StopRequest, family, kill

_WATCH_SECONDS, _RING_SECONDS, _GRACE_SECONDS = 0.4, 1, 3
_DEAF_SECONDS = 8

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Limits:
    seconds: float = 600
    megabytes: int = 4096


class Supervisor:
    def __init__(self, store: Store, limits: Limits) -> None:
        self._store, self._limits = store, limits
        self._name = own_name()
        self._last_excused = self._next_heartbeat = self._next_ring = time.monotonic()
        self._celery = Child("worker", "--consume-as", self._name)
        self._stand_ins: list[Child] = []

    def run(self, sign: Heartbeat) -> None:
        """Until SIGINT or SIGTERM. Jobs that are then unfinished go back into the queue."""
        stop = StopRequest()
        while not stop.comes_within(_WATCH_SECONDS):
            try:
                if self._celery.revive():
                    log.warning("Celery had ended, and was started again")
                    self._doubt()
                if time.monotonic() > self._next_heartbeat:
                    sign.show(self._beat())
                held = workers.holdings(self._store, self._name)
                self._watch(held)
                self._check_hearing(held)
            except SQLAlchemyError as error:
                log.warning("The database is not answering", extra={"cause": type(error).__name__})
                self._last_excused = time.monotonic()
                sign.show(False)
        sign.show(False)
        self._shut_down()

    def _beat(self) -> bool:
        """Whether the worker offers slots, which it does once a process has answered a ring."""
        if offered := workers.heartbeat(self._store, self._name):
            pulse = self._store.lease.total_seconds() / workers.HEARTBEATS_PER_LEASE
            self._next_heartbeat = time.monotonic() + pulse
        elif time.monotonic() > self._next_ring and self._has_started():
            self._store.ring(1)
            self._next_ring = time.monotonic() + _RING_SECONDS
        return bool(offered)

    def _doubt(self) -> None:
        workers.offer(self._store, self._name, 0)
        self._next_heartbeat = 0.0

    def _family(self) -> dict[int, psutil.Process]:
        self._stand_ins = [child for child in self._stand_ins if child.family()]
        return {p.pid: p for child in (self._celery, *self._stand_ins) for p in child.family()}

    def _has_started(self) -> bool:
        """Whether there is any process beside Celery's main one."""
        return len(self._family()) > 1

    def _watch(self, held: Sequence[Job]) -> None:
        own = self._family() if held else {}
        busy = {job.pid for job in held if job.status is Status.RUNNING}
        for job in held:
            process = own.get(job.pid or 0)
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
        if held or not workers.anything_queued(self._store) or not self._has_started():
            self._last_excused = time.monotonic()
        elif time.monotonic() > self._last_excused + _DEAF_SECONDS:
            log.warning("Jobs are queued but no message comes. Are the broker and a scheduler up?")
            if not self._stand_ins:
                self._stand_ins.append(Child("worker", "--stand-in-for", self._name))
            Child.stop([self._celery], grace=1)
            self._doubt()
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
    """The resident memory of the process and its descendants, or None if it has ended."""
    sizes = {}
    for member in family(process) if process else ():
        with contextlib.suppress(psutil.NoSuchProcess):
            if member.status() != psutil.STATUS_ZOMBIE:
                sizes[member] = member.memory_info().rss
    return sum(sizes.values()) / 2**20 if process in sizes else None
