"""What happens to a job, for the subjects above it."""

from __future__ import annotations

from dataclasses import dataclass

from evenhand.store.jobs.tables import Job


@dataclass(frozen=True)
class Reviewed:
    """An admin has given a verdict, other than one that withdraws a published result."""

    job: Job


@dataclass(frozen=True)
class Publishing:
    """A result is about to be published, in place of any other. A handler may refuse."""

    job: Job
