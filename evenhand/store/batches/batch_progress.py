"""How a batch's runs stand, and their results."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from sqlalchemy import select
from sqlalchemy.orm import defer, joinedload

from evenhand.formats.advice import without_advice
from evenhand.formats.export import Table, Value
from evenhand.store.batches.tables import Batch, BatchEntry, BatchOutcome, BatchRun, UnreadFile
from evenhand.store.database import Scope
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.paging import Cursor, Page, page

_OF_A_DUTY = ("item", "person", "start", "end", "effort")


@dataclass(frozen=True)
class Outcome:
    position: int
    name: str
    problem_id: str | None
    job: Job | None
    error: str | None
    warning: str | None
    kept: UnreadFile | None
    """Its file, if that could not be read and is still there to be mended."""

    @property
    def status(self) -> str:
        return self.job.status.value if self.job else "failed" if self.error else "scheduled"


@dataclass(frozen=True)
class Progress:
    batch: Batch
    run: BatchRun | None
    outcomes: Sequence[Outcome]

    @property
    def counts(self) -> Counter[str]:
        return Counter(outcome.status for outcome in self.outcomes)

    @property
    def ended(self) -> int:
        return sum(self.counts[status] for status in Status if status.finished)

    @property
    def finished(self) -> bool:
        return self.run is not None and self.ended == len(self.outcomes)


def listing(scope: Scope, cursor: Cursor) -> Page[Batch]:
    return page(scope, Batch, scope.select(Batch), cursor)


def runs(scope: Scope, batch: Batch, cursor: Cursor) -> Page[BatchRun]:
    return page(
        scope, BatchRun, scope.select(BatchRun).where(BatchRun.batch_id == batch.id), cursor
    )


def progress(scope: Scope, batch: Batch, run_id: str | None = None) -> Progress:
    """How one run stands, or else the latest."""
    run, entries = find_run(scope, batch, run_id), entries_of(scope, batch)
    files = select(UnreadFile).filter_by(batch_id=batch.id).options(defer(UnreadFile.content))
    kept = {file.position: file for file in scope.session.scalars(files)}
    outcomes = []
    for entry, found in zip(
        entries, outcomes_of(scope, run) if run else [None] * len(entries), strict=True
    ):
        job, error = (found.job, found.error) if found else (None, entry.error)
        if job and job.error:
            error = job.error["message"]
        facts = entry.position, entry.name, entry.problem_id, job, error, entry.warning
        outcomes.append(Outcome(*facts, kept.get(entry.position)))
    return Progress(batch, run, outcomes)


def results(scope: Scope, found: Progress) -> Iterator[dict[str, Any]]:
    for outcome in found.outcomes:
        result = outcome.job and jobs.result_data(scope, outcome.job)
        yield {
            "name": outcome.name,
            "status": outcome.status,
            "error": outcome.error and without_advice(outcome.error),
            "result": result,
        }


def tables(scope: Scope, found: Progress) -> list[Table]:
    """Every allocation in one table, in which a problem that failed has a row with its error.

    Rosters have a second table, which gives each duty's times and shows those that are open.
    """
    rows: list[Sequence[Value]] = []
    duties: list[Sequence[Value]] = []
    for entry in results(scope, found):
        if not (result := entry["result"]):
            rows.append((entry["name"], entry["status"], None, None, None, None, entry["error"]))
            continue
        duties += [(entry["name"], *map(d.get, _OF_A_DUTY)) for d in result.get("duties", ())]
        fair = "yes" if result["certificate"]["fair"] else "no"
        for person, held in result["allocation"].items():
            for item, copies in Counter(held).items() or [(None, None)]:
                rows.append((entry["name"], entry["status"], fair, person, item, copies, None))
    heading = ("Problem", "Status", "Fair", "Person", "Item", "Copies", "Error")
    dated = Table("Duties", ("Problem", *(field.title() for field in _OF_A_DUTY)), duties)
    return [Table("Results", heading, rows), *([dated] if duties else [])]


def find_run(scope: Scope, batch: Batch, run_id: str | None = None) -> BatchRun | None:
    query = scope.select(BatchRun).where(BatchRun.batch_id == batch.id)
    if run_id:
        query = query.where(BatchRun.id == scope.get(BatchRun, run_id).id)
    return scope.session.scalar(query.order_by(BatchRun.due_at.desc()).limit(1))


def entries_of(scope: Scope, batch: Batch) -> Sequence[BatchEntry]:
    query = select(BatchEntry).where(BatchEntry.batch_id == batch.id).order_by(BatchEntry.position)
    return scope.session.scalars(query).all()


def outcomes_of(scope: Scope, run: BatchRun) -> Sequence[BatchOutcome]:
    query = (
        select(BatchOutcome).where(BatchOutcome.run_id == run.id).order_by(BatchOutcome.position)
    )
    fresh = query.options(joinedload(BatchOutcome.job)).execution_options(populate_existing=True)
    return scope.session.scalars(fresh).all()
