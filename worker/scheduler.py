"""The scheduler: sweeps up lost jobs, and fires rotas and batches. Any number may run at once.

It is a plain loop and not Celery beat, because it has to go on while the broker is down.
"""

from __future__ import annotations

import contextlib
import logging
import time

from sqlalchemy.exc import OperationalError, SQLAlchemyError

from evenhand.store.batches import batches, submissions
from evenhand.store.database import Actor, Store
from evenhand.store.errors import TooMany
from evenhand.store.jobs import workers
from evenhand.store.notices import events, letters, swaps
from evenhand.store.outbox import messages
from evenhand.store.people import shared_absences
from evenhand.store.rotas import periods
from evenhand.worker.broker import Doorbell
from evenhand.worker.heartbeat import Heartbeat, own_name
from evenhand.worker.processes import StopRequest

_TICK_SECONDS, _TIDY_SECONDS = 0.5, 60
# Each pair finds what has work, without a lock, and then does it under its organisation's.
_ROUNDS = (
    (periods.rotas_with_work, periods.advance),
    (batches.due, batches.fire),
    (letters.due, letters.write),
    (swaps.with_people_to_ask, swaps.ask_more),
    (events.behind, events.catch_up),
)

log = logging.getLogger(__name__)


def tick(store: Store) -> None:
    for find, act in _ROUNDS:
        for organisation, id_ in find(store):
            try:
                with store.writing(Actor.system(organisation, "scheduler")) as scope:
                    act(scope, id_)
            except TooMany:
                log.info("A schedule is waiting for room in the queue", extra={"id": id_})
            except OperationalError:
                raise
            except Exception:  # One broken schedule must not stop the others.
                log.exception("A schedule could not be fired", extra={"id": id_})
    if idle := workers.sweep(store):
        store.ring(idle)


def run(store: Store, doorbell: Doorbell, sign: Heartbeat) -> None:
    """Until SIGINT or SIGTERM."""
    stop, name = StopRequest(), workers.SCHEDULER + own_name()
    next_heartbeat = next_tidy = 0.0
    while not stop.comes_within(_TICK_SECONDS):
        try:
            tick(store)
            if (now := time.monotonic()) > next_heartbeat:
                workers.heartbeat(store, name)
                sign.show(True)
                next_heartbeat = now + store.lease.total_seconds() / workers.HEARTBEATS_PER_LEASE
            if now > next_tidy:
                workers.forget_expired(store)
                messages.forget_old(store)
                letters.forget_old(store)
                submissions.forget_old(store)
                shared_absences.catch_up(store)
                doorbell.tidy()
                next_tidy = now + _TIDY_SECONDS
        except OperationalError as error:
            log.warning("The database is not answering", extra={"cause": type(error).__name__})
            sign.show(False)
        except Exception:
            log.exception("A tick failed")
            sign.show(False)
    sign.show(False)
    with contextlib.suppress(SQLAlchemyError):
        workers.retire(store, name)
