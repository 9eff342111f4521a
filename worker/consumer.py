"""The Celery worker: each ring wakes one of its processes, which works until nothing is left."""

from __future__ import annotations

import logging
import os
import time
import warnings

from celery import signals
from celery.exceptions import SecurityWarning

from evenhand.store.database import Store
from evenhand.store.jobs import queue
from evenhand.worker.broker import TASK, celery_app
from evenhand.worker.execute import execute
from evenhand.worker.mailer import Mailer

_SECONDS_BETWEEN_MAIL_CHECKS, _SECONDS_OF_STANDING_IN = 1, 60

log = logging.getLogger(__name__)


def drain(store: Store, name: str, mailer: Mailer | None = None) -> None:
    """Do jobs and send mail until there is none of either."""
    next_mail_check = 0.0
    while True:
        if work := queue.claim(store, name, os.getpid()):
            execute(store, work)
        if mailer and (not work or time.monotonic() > next_mail_check):
            if mailer.send_next(store):
                continue
            next_mail_check = time.monotonic() + _SECONDS_BETWEEN_MAIL_CHECKS
        if not work:
            return


def stand_in(store: Store, name: str, mailer: Mailer | None) -> None:
    """Work for a minute by looking for jobs, without waiting to be rung."""
    until = time.monotonic() + _SECONDS_OF_STANDING_IN
    while time.monotonic() < until:
        drain(store, name, mailer)
        time.sleep(0.5)


def consume(store: Store, broker_url: str, name: str, slots: int, mailer: Mailer | None) -> None:
    """Run until told to stop. `store` must not have connected yet, since this process forks."""
    app = celery_app(broker_url)

    def work() -> None:
        try:
            drain(store, name, mailer)
        except Exception:
            # With the database in doubt, nothing can be put right from here. Ending the process
            # makes this an ordinary crash, which the supervisor knows how to retry.
            log.exception("A worker process is giving up")
            os._exit(1)

    app.task(name=TASK)(work)
    app.set_current()
    warnings.simplefilter("ignore", SecurityWarning)  # Which user runs this is not ours to judge.
    signals.setup_logging.connect(lambda **_: None, weak=False)
    options = {"without_gossip": True, "without_mingle": True, "without_heartbeat": True}
    app.Worker(hostname=f"evenhand@{name}", concurrency=slots, quiet=True, **options).start()
