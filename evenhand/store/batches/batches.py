"""Many problems run together: now, at a set time, or on a rule."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import select

from evenhand.solver.errors import BadInput
from evenhand.solver.plan import METHODS, Task
from evenhand.solver.problem import Schedule
from evenhand.solver.recurrence import spans
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.batches import submissions
from evenhand.store.batches.batch_progress import entries_of, find_run, outcomes_of
from evenhand.store.batches.submissions import Submission
from evenhand.store.batches.tables import Batch, BatchEntry, BatchOutcome, BatchRun
from evenhand.store.database import Scope, Store
from evenhand.store.errors import Conflict, NotFound
from evenhand.store.imports import addresses
from evenhand.store.jobs import draws, jobs
from evenhand.store.jobs.specs import Draw, DrawTerms, Solve
from evenhand.store.jobs.tables import Status
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem

MAX_PROBLEMS = 5_000

_ASKED = ("task", "method", "guarantee", "best_effort")

_Fresh = Mapping[str, tuple[StoredProblem, Frozen]]
"""By id, the problems that were just stored, and need not be read back."""


def check_count(count: int) -> None:
    if not 1 <= count <= MAX_PROBLEMS:
        raise BadInput.at("problems", f"A batch has 1 to {MAX_PROBLEMS:,} problems, not {count:,}.")


def create(
    scope: Scope,
    name: str,
    entries: Sequence[Submission],
    request: jobs.Request,
    when: datetime | Schedule | None,
) -> Batch:
    scope.require(Role.ORGANISER)
    check_count(len(entries))
    if request.method not in (None, *METHODS[request.task]):
        raise BadInput.at("method", f"That is no method of {request.task}.")
    reason = texts.text("reason", request.reason, longest=texts.MAX_COMMENT_LENGTH)
    batch = scope.add(
        Batch(
            name=texts.text("name", name) or f"Batch of {len(entries):,}",
            size=len(entries),
            request={key: vars(request)[key] for key in _ASKED} | {"reason": reason},
        )
    )
    if isinstance(when, Schedule):
        batch.schedule = {**vars(when), "start": when.start.isoformat()}
        if (when := _next_time(batch, scope.now)) is None:
            raise BadInput.at("schedule.rrule", "This rule will never fire again.")
    batch.due_at = when or scope.now
    scope.log("batch.created", batch.id, name=batch.name, problems=batch.size)

    if request.task is Task.LOTTERY:
        entries = list(_first_draws(scope, entries, reason))
    rows = [BatchEntry(batch_id=batch.id, position=position) for position in range(len(entries))]
    fresh = _enter(scope, zip(rows, entries, strict=True))
    scope.session.add_all(rows)
    if batch.due_at <= scope.now:
        _start_run(scope, batch, rows, fresh)
    return batch


def _enter(scope: Scope, pairs: Iterable[tuple[BatchEntry, Submission]]) -> _Fresh:
    """Make each entry stand for what was handed in."""
    fresh = {}
    for entry, given in pairs:
        entry.name, entry.problem_id = given.name, None
        entry.error, entry.warning = given.error, given.warning
        if given.frozen:
            stored = problems.create(scope, given.frozen, batched=True)
            addresses.keep(scope, stored, given.addresses)
            entry.problem_id, fresh[stored.id] = stored.id, (stored, given.frozen)
        elif known := scope.find(StoredProblem, given.problem_id or ""):
            entry.problem_id, entry.name = known.id, known.name
        else:
            entry.error = given.error or "There is no problem with this id."
        if given.unread:
            submissions.keep(scope, entry, given.unread)
        entry.name = entry.name or f"Problem {entry.position + 1}"
    return fresh


def _first_draws(scope: Scope, entries: Sequence[Submission], reason: str) -> Iterator[Submission]:
    """The entries, with an error in place of each that would be drawn again without a reason."""
    seen = set()
    for entry in entries:
        row = scope.find(StoredProblem, entry.problem_id or "")
        if row and row.id in seen:
            yield Submission(row.name, error="This is listed twice, and is drawn only once.")
        elif row and not reason and draws.needs_reason(scope, row):
            yield Submission(row.name, error=draws.ASK_FOR_A_REASON)
        else:
            yield entry
        seen.add(entry.problem_id)


def due(store: Store) -> list[tuple[str, str]]:
    """The organisation and id of each batch whose time has come."""
    with store.session() as session:
        rows = session.execute(
            select(Batch.organisation_id, Batch.id).where(Batch.due_at <= store.clock())
        )
        return [(organisation, batch) for organisation, batch in rows]


def fire(scope: Scope, batch_id: str) -> None:
    """Run a batch if it is due. After downtime it runs once, not once for each time missed."""
    batch = scope.get(Batch, batch_id)
    if batch.due_at and batch.due_at <= scope.now:
        _start_run(scope, batch, entries_of(scope, batch), {})


def _start_run(
    scope: Scope,
    batch: Batch,
    entries: Sequence[BatchEntry],
    fresh: _Fresh,
) -> None:
    run = scope.add(BatchRun(batch_id=batch.id, due_at=batch.due_at))
    batch.due_at = _next_time(batch, scope.now)
    outcomes = [BatchOutcome(run_id=run.id, position=entry.position) for entry in entries]
    _queue(
        scope,
        batch,
        list(zip(entries, outcomes, strict=True)),
        fresh,
        f"A run of the batch {batch.name}.",
    )
    scope.session.add_all(outcomes)


def _queue(
    scope: Scope,
    batch: Batch,
    pairs: Sequence[tuple[BatchEntry, BatchOutcome]],
    fresh: _Fresh,
    occasion: str,
) -> None:
    request = jobs.Request(**{**batch.request, "task": Task(batch.request["task"])})
    reason = f"{request.reason} ({occasion})" if request.reason else occasion
    spec = Draw(terms=DrawTerms(reason=reason)) if request.task is Task.LOTTERY else Solve()
    first = jobs.next_turn(scope, sum(bool(entry.problem_id) for entry, _ in pairs), batched=True)
    with scope.session.no_autoflush:
        for turn, (entry, outcome) in enumerate(pairs, start=first):
            outcome.job_id, outcome.error = None, entry.error
            if entry.problem_id is None:
                continue
            if entry.problem_id in fresh:
                row, frozen = fresh[entry.problem_id]
            else:
                row = scope.get(StoredProblem, entry.problem_id)
                frozen = problems.version(scope, row)
            try:
                plan = request.plan(frozen.problem)
            except BadInput as error:
                outcome.error = str(error)
            else:
                outcome.job_id = jobs.enqueue(scope, row, plan, turn, spec, batched=True).id


def _next_time(batch: Batch, now: datetime) -> datetime | None:
    if batch.schedule is None:
        return None
    schedule = Schedule(
        **{**batch.schedule, "start": datetime.fromisoformat(batch.schedule["start"])}
    )
    return next((span.start for span in spans(schedule) if span.start > now), None)


@dataclass(frozen=True)
class Retried:
    queued: int
    left: int
    """The failures that a retry cannot help, such as a file that still cannot be read."""


def retry_failures(
    scope: Scope, batch_id: str, read_again: Mapping[int, Submission] | None = None
) -> Retried:
    """Queue again what failed in the latest run, on each problem's latest version.

    `read_again` has, by position, new readings of files that could not be read.
    """
    batch = scope.get(Batch, batch_id)
    scope.require(Role.ORGANISER)
    if (run := find_run(scope, batch)) is None:
        raise Conflict("This batch has not run yet.")
    every = zip(entries_of(scope, batch), outcomes_of(scope, run), strict=True)
    failed, again = [pair for pair in every if _has_failed(pair[1])], read_again or {}
    unread = [entry for entry, _ in failed if entry.position in again and not entry.problem_id]
    for entry in unread:
        submissions.forget(scope, entry)
    fresh = _enter(scope, ((entry, again[entry.position]) for entry in unread))
    _queue(scope, batch, failed, fresh, f"A retry in the batch {batch.name}.")
    queued = sum(outcome.job_id is not None for _, outcome in failed)
    scope.log("batch.retried", batch.id, name=batch.name, problems=queued)
    return Retried(queued, len(failed) - queued)


def entry_to_mend(scope: Scope, batch_id: str, position: int) -> BatchEntry:
    """Raises `Conflict` if the entry has a result, or is on its way to one."""
    batch = scope.get(Batch, batch_id)
    scope.require(Role.ORGANISER)
    if not 0 <= position < batch.size:
        raise NotFound
    if (outcome := _latest(scope, batch, position)) and not _has_failed(outcome):
        raise Conflict("This has not failed, so there is nothing to mend. Edit it on its own page.")
    return scope.session.get_one(BatchEntry, (batch.id, position))


def replace_entry(scope: Scope, batch_id: str, position: int, given: Submission) -> BatchEntry:
    """Put another problem in a failure's place, and queue it if the batch has run."""
    entry, batch = entry_to_mend(scope, batch_id, position), scope.get(Batch, batch_id)
    if batch.request["task"] == Task.LOTTERY:
        [given] = _first_draws(scope, [given], batch.request.get("reason", ""))
    if given.error:
        raise BadInput.at("problem", given.error)
    own = scope.find(StoredProblem, entry.problem_id or "")
    fresh: _Fresh = {}
    if given.frozen and own and own.batched:  # Its earlier attempts stay in its story.
        problems.revise(scope, own.id, given.frozen, own.version)
        addresses.keep(scope, own, given.addresses)
        entry.name, entry.warning = given.name or entry.name, given.warning
    else:
        submissions.forget(scope, entry)
        fresh = _enter(scope, [(entry, given)])
    if entry.error:
        raise BadInput.at("problem", entry.error)
    scope.log("batch.mended", batch.id, name=batch.name, problem=entry.problem_id)
    if outcome := _latest(scope, batch, position):
        _queue(scope, batch, [(entry, outcome)], fresh, f"Mended in the batch {batch.name}.")
    return entry


def discard_file(scope: Scope, batch_id: str, position: int) -> None:
    """Delete a file that could not be read. Its entry stays, as a failure."""
    submissions.forget(scope, entry_to_mend(scope, batch_id, position))


def _latest(scope: Scope, batch: Batch, position: int) -> BatchOutcome | None:
    run = find_run(scope, batch)
    return scope.session.get(BatchOutcome, (run.id, position)) if run else None


def _has_failed(outcome: BatchOutcome) -> bool:
    return not outcome.job or outcome.job.status in (Status.FAILED, Status.CANCELLED)


def stop(scope: Scope, batch_id: str) -> Batch:
    """Let no further run start. Jobs that are queued already go on."""
    batch = scope.get(Batch, batch_id)
    scope.require(Role.ORGANISER)
    batch.due_at = None
    scope.log("batch.stopped", batch.id, name=batch.name)
    return batch
