"""A result's story, from what was written down as it happened."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields
from datetime import datetime
from typing import Any, Literal

from sqlalchemy import select

from evenhand.audit.canonical import timestamp
from evenhand.audit.story import Elsewhere, Pinned, Publishing, Replaced, Story, count_edits
from evenhand.solver.plan import AMENDED, Task
from evenhand.solver.problem import Guarantee
from evenhand.store.database import Scope
from evenhand.store.problems.problems import stored_version
from evenhand.store.stories import likeness, limits, rankings
from evenhand.store.stories.authors import in_public
from evenhand.store.stories.tables import Publication


@dataclass(frozen=True)
class Run:
    """What a story needs of a job that has ended."""

    id: str
    problem_id: str
    version: int
    period_id: str | None
    task: Task
    method: str
    guarantee: Guarantee
    requested_by: str
    number: int
    finished_at: datetime
    compared: bool
    pinned: dict[str, Any] | None
    tied: bool
    """Whether the server's seed broke its ties."""

    @classmethod
    def of(cls, job: Any) -> Run:
        """From a row of the jobs' table, which has at least the `COLUMNS`."""
        facts = {name: getattr(job, name) for name in COLUMNS}
        return cls(tied=bool((facts.pop("given") or {}).get("ties")), **facts)


COLUMNS = (*(field.name for field in fields(Run) if field.name != "tied"), "given")


def at_the_end(scope: Scope, job: Run, seed: str) -> Story:
    """The story up to the job's end. `seed` is its problem's.

    A first version that came through the API costs no query: nothing can have happened to it.
    """
    if job.period_id:  # A period's own seed is made from the problem's and its date.
        seed = stored_version(scope.session, job.problem_id, job.version).problem.seed
    sent = rankings.sent(scope.session, job.problem_id, job.version)
    changed, entered = count_edits(sent)
    changers = limits.changers(scope.session, job.problem_id, job.version)
    alike = likeness.alike(scope, job.id) if job.tied or job.task is Task.LOTTERY else []
    return Story(
        chosen_by=_chooser(job),
        asked_by=in_public(job.requested_by),
        guarantee=job.guarantee.value,
        period=job.period_id,
        runs_before=job.number - 1,
        ties="server" if job.tied else "names",
        own_seed=seed or None,
        rankings=sent,
        rankings_changed=changed,
        rankings_entered=entered,
        elsewhere=[
            Elsewhere(
                job=other.id,
                at=timestamp(other.created_at),
                commitment=other.commitment,
                exact=other.exact,
            )
            for other in alike
            if other.id < job.id or other.created_at < job.finished_at
        ],
        publishings=[],
        first_edition=None,
        told=[],
        compared=job.compared,
        pinned=Pinned(**job.pinned) if job.pinned else None,
        limits=changers,
        limits_changed=len(changers),
    ).worded()


def so_far(scope: Scope, job: Any, seed: str) -> Story:
    """The same with its publishing. A result of 0.1.0 has one too, though its record has not."""
    added = {"publishings": publishings(publications(scope, job.problem_id), job.id)}
    return at_the_end(scope, Run.of(job), seed).model_copy(update=added).worded()


def publications(scope: Scope, problem_id: str) -> Sequence[Publication]:
    query = select(Publication).where(Publication.problem_id == problem_id)
    return scope.session.scalars(query.order_by(Publication.id)).all()


def publishings(every: Sequence[Publication], job_id: str) -> list[Publishing]:
    """Those of the job that have something to tell: it replaced another, or was picked."""
    found = []
    for before, own in zip([None, *every], every, strict=False):
        replaced = None
        if before and before.job_id != own.job_id:
            since = timestamp(before.created_at)
            replaced = Replaced(job=before.job_id, published_at=since, reason=own.reason)
        if own.job_id == job_id and (replaced or own.runs_since):
            at, by = timestamp(own.created_at), in_public(own.author)
            found.append(
                Publishing(
                    at=at,
                    by=by,
                    runs_since=own.runs_since,
                    compared=own.compared,
                    replaced=replaced,
                )
            )
    return found


def successor(every: Sequence[Publication], job_id: str) -> Publication | None:
    """What was published in the job's place, unless the job has come back since."""
    places = [place for place, own in enumerate(every) if own.job_id == job_id]
    return every[places[-1] + 1] if places and places[-1] + 1 < len(every) else None


def _chooser(job: Run) -> Literal["solver", "draw", "organiser", "amendment"]:
    if job.task is Task.CHECK:
        return "amendment" if job.period_id or job.method == AMENDED else "organiser"
    return "draw" if job.task is Task.LOTTERY else "solver"
