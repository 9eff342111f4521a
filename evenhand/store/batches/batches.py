"""Many problems run together: now, at a set time, or on a rule."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from datetime import datetime

from sqlalchemy import select

from evenhand.formats.document import read_document
from evenhand.formats.options import File, Options, Recall
from evenhand.formats.reader import read_problem
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import METHODS, Task
from evenhand.solver.problem import Schedule
from evenhand.solver.recurrence import spans
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.batches.batch_progress import entries_of, find_run, outcomes_of
from evenhand.store.batches.tables import Batch, BatchEntry, BatchOutcome, BatchRun
from evenhand.store.database import Scope, Store
from evenhand.store.errors import Conflict
from evenhand.store.imports import addresses
from evenhand.store.jobs import draws, jobs
from evenhand.store.jobs.specs import Draw, DrawTerms, Solve
from evenhand.store.jobs.tables import Status
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem

MAX_PROBLEMS = 5_000

_ASKED = ("task", "method", "guarantee", "best_effort")


@dataclass(frozen=True)
class Submission:
    """A new problem, the id of a stored one, or the reason why it could not be read."""

    name: str
    frozen: Frozen | None = None
    problem_id: str | None = None
    error: str | None = None
    warning: str | None = None
    addresses: Mapping[str, str] = field(default_factory=dict)

    @classmethod
    def of_document(cls, document: object) -> Submission:
        try:
            problem = read_document(document, case=None)
        except BadInput as error:
            return cls("", error=str(error))
        return cls(problem.title, Frozen.of(problem))

    @classmethod
    def of_file(cls, file: File, options: Options, recall: Recall) -> Submission:
        """Nobody is there to ask, so a file that does not say its kind gets one, and a warning."""
        name = "".join(c for c in file.name[:200] if c.isprintable())
        try:
            read = addresses.checked(read_problem(file, replace(options, assume_kind=True), recall))
        except BadInput as error:
            return cls(name, error=str(error))
        problem = replace(read.problem, title=read.problem.title or file.title)
        warning = "\n".join(map(str, read.warnings)) or None
        return cls(name, Frozen.of(problem), warning=warning, addresses=read.addresses)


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

    rows, fresh = [], {}
    draws_lots = request.task is Task.LOTTERY
    for position, entry in enumerate(
        _first_draws(scope, entries, reason) if draws_lots else entries
    ):
        row = BatchEntry(
            batch_id=batch.id,
            position=position,
            name=entry.name,
            error=entry.error,
            warning=entry.warning,
        )
        if entry.frozen:
            stored = problems.create(scope, entry.frozen, listed=False)
            addresses.keep(scope, stored, entry.addresses)
            row.problem_id, fresh[stored.id] = stored.id, (stored, entry.frozen)
        elif known := scope.find(StoredProblem, entry.problem_id or ""):
            row.problem_id, row.name = known.id, known.name
        else:
            row.error = entry.error or "There is no problem with this id."
        row.name = row.name or f"Problem {position + 1}"
        rows.append(row)
    scope.session.add_all(rows)
    if batch.due_at <= scope.now:
        _start_run(scope, batch, rows, fresh)
    return batch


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
    fresh: Mapping[str, tuple[StoredProblem, Frozen]],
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
    fresh: Mapping[str, tuple[StoredProblem, Frozen]],
    occasion: str,
) -> None:
    request = jobs.Request(**{**batch.request, "task": Task(batch.request["task"])})
    reason = f"{request.reason} ({occasion})" if request.reason else occasion
    spec = Draw(terms=DrawTerms(reason=reason)) if request.task is Task.LOTTERY else Solve()
    first = jobs.next_turn(scope, len(pairs), batched=True)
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


def retry_failures(scope: Scope, batch_id: str) -> Batch:
    """Queue again what failed in the latest run, on each problem's latest version."""
    batch = scope.get(Batch, batch_id)
    scope.require(Role.ORGANISER)
    if (run := find_run(scope, batch)) is None:
        raise Conflict("This batch has not run yet.")
    pairs = [
        (entry, outcome)
        for entry, outcome in zip(entries_of(scope, batch), outcomes_of(scope, run), strict=True)
        if entry.problem_id
        and (not outcome.job or outcome.job.status in (Status.FAILED, Status.CANCELLED))
    ]
    _queue(scope, batch, pairs, {}, f"A retry in the batch {batch.name}.")
    scope.log("batch.retried", batch.id, name=batch.name, problems=len(pairs))
    return batch


def stop(scope: Scope, batch_id: str) -> Batch:
    """Let no further run start. Jobs that are queued already go on."""
    batch = scope.get(Batch, batch_id)
    scope.require(Role.ORGANISER)
    batch.due_at = None
    scope.log("batch.stopped", batch.id, name=batch.name)
    return batch
