"""Readiness, and figures for monitoring, over all organisations."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from sqlalchemy import func, select
from sqlalchemy.exc import SQLAlchemyError

from evenhand.store.batches import batches
from evenhand.store.database import Store
from evenhand.store.jobs.tables import Job, Status, Worker
from evenhand.store.jobs.workers import SCHEDULER
from evenhand.store.outbox.messages import UNDER_WAY
from evenhand.store.outbox.tables import Email
from evenhand.store.rotas import periods


@dataclass(frozen=True)
class Figures:
    jobs: dict[Status, int]
    oldest_seconds: dict[Status, float]
    workers: int
    unsent_emails: int


@dataclass(frozen=True)
class Readiness:
    database: bool
    broker: bool
    workers: int
    faults: list[str]


def readiness(store: Store, broker: bool) -> Readiness:
    """What keeps work from being done, given whether the broker answers."""
    faults = [] if broker else ["The broker is not answering."]
    try:
        alive = _alive(store)
        schedulers = [one for one in alive if one.name.startswith(SCHEDULER)]
        unattended = not schedulers and _misses_a_scheduler(store)
    except SQLAlchemyError:
        return Readiness(False, broker, 0, ["The database is not answering.", *faults])
    workers = [one for one in alive if one.slots]
    if len(alive) == len(schedulers):
        faults.append("No worker is running.")
    elif not workers:
        faults.append("A worker is running, but none of its processes has answered the broker.")
    if unattended:
        faults.append("No scheduler is at work, so rotas do not advance.")
    return Readiness(True, broker, len(workers), faults)


def _misses_a_scheduler(store: Store) -> bool:
    """One has fallen silent, or something is due. Single jobs get done without ever having one."""
    with store.session() as session:
        silent = session.scalar(select(Worker.name).where(Worker.name.startswith(SCHEDULER)))
    return bool(silent or periods.rotas_with_work(store) or batches.due(store))


def live_workers(store: Store) -> list[str]:
    return [one.name for one in _alive(store) if one.slots]


def _alive(store: Store) -> Sequence[Worker]:
    since = store.clock() - store.lease
    with store.session() as session:
        return session.scalars(select(Worker).where(Worker.seen_at > since)).all()


def figures(store: Store) -> Figures:
    now, ages = store.clock(), {}
    with store.session() as session:
        counts = dict(session.execute(select(Job.status, func.count()).group_by(Job.status)).all())
        for status, since in ((Status.QUEUED, Job.created_at), (Status.RUNNING, Job.started_at)):
            oldest = session.scalar(select(func.min(since)).where(Job.status == status))
            ages[status] = (now - oldest).total_seconds() if oldest else 0.0
        unsent = session.scalar(select(func.count()).where(Email.state.in_(UNDER_WAY))) or 0
    return Figures({s: counts.get(s, 0) for s in Status}, ages, len(live_workers(store)), unsent)
