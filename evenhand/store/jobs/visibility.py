"""The jobs that a participant may see."""

from __future__ import annotations

from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.jobs.tables import Job, StoredDraw
from evenhand.store.problems.identities import Identities
from evenhand.store.problems.tables import Participant
from evenhand.store.stories.tables import Publication


def visible_job(scope: Scope, participant: Participant, job_id: str) -> Job:
    """A result that was ever published, or a committed draw: those are never hidden."""
    job = scope.get(Job, job_id)
    once = scope.select(Publication).where(Publication.job_id == job.id)
    shown = job.published_at or scope.find(StoredDraw, job.id) or scope.session.scalar(once)
    if job.problem_id != participant.problem_id or not shown:
        raise NotFound
    return job


def name_in(scope: Scope, participant: Participant, job: Job) -> str:
    """What the job's problem calls the participant, or nothing if they were not in it."""
    people = Identities.of(scope.session, participant.problem_id)
    return people.name_in(participant.person_id, job.version) or ""
