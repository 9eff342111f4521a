"""Workers' heartbeats and leases, and the sweep for what a lost worker or message left behind."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from datetime import timedelta

from sqlalchemy import bindparam, delete, func, insert, select, update

from evenhand.store.accounts.tables import Pass, Throttle
from evenhand.store.database import Actor, Store
from evenhand.store.jobs import draws, queue
from evenhand.store.jobs.records import Attempt, Lost
from evenhand.store.jobs.tables import IdempotencyKey, Job, Status, Worker

HEARTBEATS_PER_LEASE = 7
SCHEDULER = "scheduler "
"""A scheduler beats too, under a name that starts so, and offers no slots."""

_OFFER = (
    update(Worker)
    .where(Worker.name == bindparam("worker"), Worker.slots != bindparam("offered"))
    .values(slots=bindparam("offered"))
)


def heartbeat(store: Store, name: str, slots: int = 0) -> int:
    """Say that the worker is alive, and renew its leases. Returns the slots that it offers.

    A worker that is not known yet starts with `slots`.
    """
    now = store.clock()
    with store.session() as session:
        seen = update(Worker).where(Worker.name == name).values(seen_at=now)
        offered = session.scalar(seen.returning(Worker.slots))
        if offered is None:
            session.execute(insert(Worker).values(name=name, slots=slots, seen_at=now))
            return slots
        # A job that is locked is being ended, and needs no lease.
        free = select(Job.id).where(Job.worker == name, Job.status == Status.RUNNING)
        renewed = update(Job).where(
            Job.id.in_(free.with_for_update(skip_locked=True, key_share=True))
        )
        session.execute(
            renewed.values(lease_until=now + store.lease).execution_options(
                synchronize_session=False
            )
        )
    return offered


def offer(store: Store, name: str, slots: int) -> None:
    """Say how many jobs the worker can take at once. With none it does not count as alive."""
    with store.plain_engine.connect() as connection:
        connection.execute(_OFFER, {"worker": name, "offered": slots})


def holdings(store: Store, name: str) -> Sequence[Job]:
    """The worker's running jobs, and any that were cancelled under it."""
    with store.session() as session:
        return session.scalars(select(Job).where(Job.worker == name)).all()


def anything_queued(store: Store) -> bool:
    with store.session() as session:
        return bool(session.scalar(select(Job.id).where(queue.CLAIMABLE).limit(1)))


def let_go(store: Store, job_id: str) -> None:
    """Note that nothing is working on a cancelled job any more."""
    with store.session() as session:
        ended = update(Job).where(Job.id == job_id, Job.status == Status.CANCELLED)
        session.execute(ended.values(worker=None))


def retire(store: Store, name: str) -> None:
    """From now on, the worker's claims find nothing."""
    with store.session() as session:
        session.execute(delete(Worker).where(Worker.name == name))


def sweep(store: Store) -> int:
    """Queue again what has lost its worker or reached its deadline.

    Returns how many idle workers there is work for: rings can be lost, so they are rung again.
    """
    now = store.clock()
    with store.session() as session:
        expired = session.scalars(
            select(Job).where(Job.status == Status.RUNNING, Job.lease_until < now)
        ).all()
        overdue = session.scalars(
            select(Job).where(Job.status == Status.WAITING, Job.wake_at <= now)
        ).all()
    for found in expired:
        with (
            contextlib.suppress(Lost),
            queue.owning(store, Attempt.at(found), "scheduler") as (scope, job),
        ):
            if job.lease_until and job.lease_until < now:
                queue.give_back(scope, job, crash="Its worker stopped answering.")
    for found in overdue:
        with store.writing(Actor.system(found.organisation_id, "scheduler")) as scope:
            if (job := scope.get(Job, found.id)).status is Status.WAITING:
                draws.wake(scope, job)

    with store.session() as session:
        slots = (
            session.scalar(select(func.sum(Worker.slots)).where(Worker.seen_at > now - store.lease))
            or 0
        )
        busy = session.scalar(select(func.count()).where(Job.status == Status.RUNNING)) or 0
        queued = session.scalars(select(Job.id).where(queue.CLAIMABLE).limit(slots)).all()
    return max(min(slots - busy, len(queued)), 0)


def forget_expired(store: Store) -> None:
    now = store.clock()
    with store.transaction() as session:
        for table in (IdempotencyKey, Pass, Throttle):
            session.execute(delete(table).where(table.expires_at < now))
        session.execute(delete(Worker).where(Worker.seen_at < now - timedelta(hours=1)))
