"""Figures for monitoring, over all organisations."""

from __future__ import annotations

from dataclasses import dataclass

from sqlalchemy import func, select

from evenhand.store.database import Store
from evenhand.store.jobs.tables import Job, Status, Worker
from evenhand.store.outbox.tables import Email


@dataclass(frozen=True)
class Figures:
    jobs: dict[Status, int]
    oldest_seconds: dict[Status, float]
    workers: int
    unsent_emails: int


def live_workers(store: Store) -> list[str]:
    with store.session() as session:
        return list(
            session.scalars(select(Worker.name).where(Worker.seen_at > store.clock() - store.lease))
        )


def figures(store: Store) -> Figures:
    now, ages = store.clock(), {}
    with store.session() as session:
        counts = dict(session.execute(select(Job.status, func.count()).group_by(Job.status)).all())
        for status, since in ((Status.QUEUED, Job.created_at), (Status.RUNNING, Job.started_at)):
            oldest = session.scalar(select(func.min(since)).where(Job.status == status))
            ages[status] = (now - oldest).total_seconds() if oldest else 0.0
        unsent = session.scalar(select(func.count(Email.id))) or 0
    return Figures({s: counts.get(s, 0) for s in Status}, ages, len(live_workers(store)), unsent)
