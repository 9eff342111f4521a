"""What the routes about jobs share."""

from __future__ import annotations

from datetime import datetime

from pydantic import BaseModel

from evenhand.solver.plan import Task
from evenhand.solver.problem import Guarantee
from evenhand.store.jobs.tables import Job, Status, Verdict
from evenhand.web.api.access import api_blueprint
from evenhand.web.api.models import Answer
from evenhand.web.api.result import ErrorJson

blueprint = api_blueprint("Jobs")


class JobSummary(Answer):
    id: str
    status: Status
    type: Task
    method: str
    guarantee: Guarantee
    problem_id: str
    version: int
    fair: bool | None
    review: Verdict | None
    error: ErrorJson | None
    created_at: datetime
    finished_at: datetime | None
    published_at: datetime | None

    @classmethod
    def of(cls, job: Job) -> JobSummary:
        plain = {
            name: getattr(job, name) for name in JobSummary.model_fields.keys() - {"type", "fair"}
        }
        return JobSummary(type=job.task, fair=not job.unfair if job.review else None, **plain)


class JobPage(Answer):
    items: list[JobSummary]
    next: str | None


class PersonQuery(BaseModel):
    person: str
