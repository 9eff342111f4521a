from __future__ import annotations

from collections.abc import Iterable
from datetime import datetime
from enum import StrEnum
from typing import Any

from sqlalchemy import (
    BigInteger,
    CheckConstraint,
    ForeignKeyConstraint,
    Index,
    Select,
    UniqueConstraint,
    false,
    select,
)
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.solver.draw import Source
from evenhand.solver.plan import Plan, Task
from evenhand.solver.problem import Guarantee
from evenhand.store.jobs.specs import Spec, read_spec
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rows import Base, Owned, references


class Status(StrEnum):
    QUEUED = "queued"
    RUNNING = "running"
    WAITING = "waiting"
    SUCCEEDED = "succeeded"
    FAILED = "failed"
    CANCELLED = "cancelled"

    @property
    def finished(self) -> bool:
        return self in (Status.SUCCEEDED, Status.FAILED, Status.CANCELLED)


class Verdict(StrEnum):
    PENDING = "pending"
    APPROVED = "approved"
    REJECTED = "rejected"
    WAIVED = "waived"
    """A fair result of a rota that publishes without review."""


class Job(Owned):
    __tablename__ = "jobs"
    __table_args__ = (
        ForeignKeyConstraint(
            ["problem_id", "version"],
            ["problem_versions.problem_id", "problem_versions.number"],
            name="fk_jobs_version",
            deferrable=True,
            initially="DEFERRED",
        ),
        CheckConstraint("(status = 'running') = (lease_until IS NOT NULL)", name="lease"),
        CheckConstraint("(status = 'succeeded') = (review IS NOT NULL)", name="review"),
        CheckConstraint("published_at IS NULL OR status = 'succeeded'", name="published"),
        CheckConstraint(
            "(status IN ('queued', 'running', 'waiting')) = (finished_at IS NULL)", name="finished"
        ),
        Index(None, "status", "turn", "id"),
        Index(None, "organisation_id", "id"),
        Index(None, "organisation_id", "status", "id"),
        Index(None, "organisation_id", "review", "unfair", "id"),
        Index(None, "problem_id", "id"),
        Index(None, "problem_id", "published_at"),
        Index(None, "problem_id", "task", "finished_at"),
        Index(None, "problem_id", "number"),
    )

    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    version: Mapped[int]
    document: Mapped[bytes | None] = mapped_column(deferred=True)
    """In place of the version's own, for a rota's period."""
    task: Mapped[Task]
    method: Mapped[str]
    guarantee: Mapped[Guarantee]
    best_effort: Mapped[bool]
    time_limit: Mapped[float]
    given: Mapped[dict[str, Any] | None] = mapped_column(deferred=True)
    """Its `spec`, as JSON."""
    requested_by: Mapped[str]
    period_id: Mapped[str | None] = mapped_column(references("periods.id"))
    batched: Mapped[bool]
    forecast: Mapped[bool] = mapped_column(default=False, server_default=false())
    """Whether it only works out a rota's draft or repair. Such a job is neither listed nor kept."""

    status: Mapped[Status]
    turn: Mapped[int] = mapped_column(BigInteger)
    """The place in the queue. Organisations take turns, however much each has queued."""
    attempt: Mapped[int]
    """Counts claims. Only the latest may finish the job."""
    crashes: Mapped[int]
    worker: Mapped[str | None] = mapped_column(index=True)
    pid: Mapped[int | None]
    started_at: Mapped[datetime | None]
    lease_until: Mapped[datetime | None]
    wake_at: Mapped[datetime | None]
    """The deadline of a participants' draw."""

    finished_at: Mapped[datetime | None]
    number: Mapped[int | None]
    """Its place among the ended jobs of its period or, if it has none, of its problem."""
    compared: Mapped[bool] = mapped_column(default=False, server_default=false())
    """Whether the job that ended just before it solved the same version by another method."""
    pinned: Mapped[dict[str, Any] | None]
    """For its story: what pins settled in its roster."""
    error: Mapped[dict[str, Any] | None]
    unfair: Mapped[bool]
    review: Mapped[Verdict | None]
    published_at: Mapped[datetime | None]

    problem: Mapped[StoredProblem] = relationship(viewonly=True)

    @property
    def plan(self) -> Plan:
        return Plan(self.task, self.method, self.guarantee, self.best_effort, self.time_limit)

    @property
    def spec(self) -> Spec:
        return read_spec(self.given)

    @classmethod
    def unfinished(cls, problem_id: str, tasks: Iterable[Task] = Task) -> Select[str]:
        """Even all the tasks are named, so that the index on problem, task and end can answer."""
        return select(cls.id).where(
            cls.problem_id == problem_id, cls.task.in_(list(tasks)), cls.finished_at.is_(None)
        )


class Record(Base):
    """What a finished job leaves: one row, never changed."""

    __tablename__ = "records"

    job_id: Mapped[str] = mapped_column(references("jobs.id"), primary_key=True)
    result: Mapped[bytes | None]
    record: Mapped[bytes]


class StoredDraw(Owned):
    """A commitment. `id` is its job's, so a job has at most one."""

    __tablename__ = "draws"
    __table_args__ = (UniqueConstraint("problem_id", "number"),)

    id: Mapped[str] = mapped_column(references("jobs.id"), primary_key=True, sort_order=-3)
    problem_id: Mapped[str] = mapped_column(references("problems.id"))
    number: Mapped[int]
    source: Mapped[Source]
    commitment: Mapped[str] = mapped_column(unique=True)
    body: Mapped[dict[str, Any]]
    secret: Mapped[str]
    salts: Mapped[list[Any]]
    outcomes: Mapped[bytes] = mapped_column(deferred=True)

    job: Mapped[Job] = relationship(viewonly=True)

    @property
    def time(self) -> datetime | None:
        return datetime.fromisoformat(self.body["time"]) if self.body["time"] else None

    @property
    def people(self) -> list[str]:
        """Those with a share. Nobody else has a say: they could be an organiser's puppets."""
        return [p["name"] for p in self.body["problem"]["people"] if p.get("share") != 0]


class DrawInput(Base):
    __tablename__ = "draw_inputs"

    draw_id: Mapped[str] = mapped_column(references("draws.id"), primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    text: Mapped[str]
    created_at: Mapped[datetime]


class Review(Owned):
    __tablename__ = "reviews"

    job_id: Mapped[str] = mapped_column(references("jobs.id"), index=True)
    verdict: Mapped[Verdict]
    comment: Mapped[str]
    reviewer: Mapped[str]


class Worker(Base):
    """A worker that is taking jobs, as of its last heartbeat."""

    __tablename__ = "workers"

    name: Mapped[str] = mapped_column(primary_key=True)
    slots: Mapped[int]
    seen_at: Mapped[datetime]


class IdempotencyKey(Base):
    __tablename__ = "idempotency_keys"

    organisation_id: Mapped[str] = mapped_column(references("organisations.id"), primary_key=True)
    key: Mapped[str] = mapped_column(primary_key=True)
    fingerprint: Mapped[str]
    answer: Mapped[dict[str, Any]]
    expires_at: Mapped[datetime] = mapped_column(index=True)
