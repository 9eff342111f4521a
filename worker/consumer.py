"""The Celery worker: each ring wakes one of its processes, which works until nothing is left."""

from __future__ import annotations

import logging
import os
import time
import warnings
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property

from celery import Task, shared_task, signals
from celery.exceptions import SecurityWarning

from evenhand.store.database import Store
from evenhand.store.jobs import queue, workers
from evenhand.worker.broker import TASK, celery_app
from evenhand.worker.execute import execute
from evenhand.worker.together import MOST_JOBS, execute_together, is_tiny

_SECONDS_OF_STANDING_IN, _SECONDS_TO_START = 60, 60

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Consumer:
    """All that a worker process starts from. Where processes are spawned, it is sent by pickle."""

    name: str
    slots: int
    start: Callable[[], Store]
    """Called once in each process."""

    @cached_property
    def store(self) -> Store:
        return self.start()


def drain(store: Store, name: str) -> None:
    """Do jobs until there is none."""
    while work := queue.claim(store, name, os.getpid()):
        if is_tiny(work):
            more = queue.claim_while(store, name, os.getpid(), is_tiny, MOST_JOBS - 1)
            execute_together(store, [work, *more])
        else:
            execute(store, work)


def stand_in(consumer: Consumer) -> None:
    """Work for a minute by looking for jobs, without waiting to be rung."""
    until = time.monotonic() + _SECONDS_OF_STANDING_IN
    while time.monotonic() < until:
        drain(consumer.store, consumer.name)
        time.sleep(0.5)


def consume(consumer: Consumer, broker_url: str) -> None:
    """Run until told to stop."""
    app = celery_app(broker_url)
    app.conf.update(
        evenhand_consumer=consumer, include=[__name__], worker_proc_alive_timeout=_SECONDS_TO_START
    )
    app.set_current()
    warnings.simplefilter("ignore", SecurityWarning)  # Which user runs this is not ours to judge.
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(
        hostname=f"evenhand@{consumer.name}", concurrency=consumer.slots, quiet=True, **options
    ).start()


@shared_task(name=TASK, bind=True)  # type: ignore[untyped-decorator]
def _answer(task: Task) -> None:
    consumer: Consumer = task.app.conf.evenhand_consumer
    try:
        consumer.store.keyring.signing_key()  # Without it, no job could be ended.
        workers.offer(consumer.store, consumer.name, consumer.slots)
        drain(consumer.store, consumer.name)
    except Exception:
        # With the database in doubt, nothing can be put right from here. Ending the process
        # makes this an ordinary crash, which the supervisor knows how to retry.
        log.exception("A worker process is giving up")
        os._exit(1)


@signals.setup_logging.connect  # type: ignore[untyped-decorator]
def _leave_logging_alone(**_: object) -> None:
    """Celery sets up logs of its own unless something listens to this."""
