"""What became of a run after its record was signed, for members' and participants' pages."""

from __future__ import annotations

from dataclasses import dataclass

from evenhand.store.database import Scope
from evenhand.store.jobs import reviews
from evenhand.store.jobs.tables import Job, Review
from evenhand.store.stories import likeness, stories
from evenhand.store.stories.likeness import Alike
from evenhand.store.stories.tables import Publication


@dataclass(frozen=True)
class Aftermath:
    job: Job
    successor: Publication | None
    rejection: Review | None
    alike: list[Alike]
    """Draws and runs of other problems with the same items and people, earlier or later."""

    @classmethod
    def of(cls, scope: Scope, job: Job) -> Aftermath:
        successor = stories.successor(stories.publications(scope, job.problem_id), job.id)
        return cls(job, successor, reviews.rejection(scope, job), likeness.alike(scope, job.id))

    @classmethod
    def of_earlier(cls, scope: Scope, problem_id: str) -> list[Aftermath]:
        """Of each result that was published once and is not now, the latest first."""
        every = reversed(stories.publications(scope, problem_id))
        once = (scope.get(Job, job_id) for job_id in dict.fromkeys(p.job_id for p in every))
        return [cls.of(scope, job) for job in once if not job.published_at]
