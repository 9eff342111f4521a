"""Why a duty is with the person who has it."""

from __future__ import annotations

from sqlalchemy import select

from evenhand.solver.plan import Task
from evenhand.solver.roster.books.opening import Opening
from evenhand.solver.roster.duties import read_duties
from evenhand.solver.roster.explanations.reasons import why_me
from evenhand.solver.roster.period import Period as Solved
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import Job
from evenhand.store.problems import problems
from evenhand.store.rotas import amendments
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.specs import AllocatePeriod
from evenhand.store.rotas.tables import Action, StoredDraft, StoredDuty

_HOW = {Action.SWAP: "It changed hands after the allocation. ", Action.ADD: "", Action.REDO: ""}


def why(scope: Scope, duty_id: str, *, to_them: bool = False) -> str:
    """A sentence, from what was known at the allocation. Only `to_them` speaks of a ranking."""
    row = scope.get(StoredDuty, duty_id)
    period, directory = row.period, Directory.of(scope, row.rota_id)
    if row.by_ids.open and row.cause and not row.pinned:
        return row.cause
    for amendment in amendments.in_force(period):
        if amendment.action in _HOW and row.position in amendment.positions:
            return f"{_HOW[amendment.action]}{amendment.description}"
    if row.added:
        return "It is what was left of a duty when the rota was resumed."
    if row.pinned:
        return _pinned(row.reason)

    job = scope.get(Job, period.job_id or "")
    if job.task is not Task.SOLVE:
        how = "the period's lottery" if job.task is Task.LOTTERY else "the rota's costs"
        return f"Of the ways to divide this period by everyone's shares, {how} chose this one."
    opening = spec.period.opening if isinstance(spec := job.spec, AllocatePeriod) else Opening()
    people, items = directory.people.names(job.version), directory.items.names(job.version)
    allocated = tuple(
        other.as_duty(items[other.item_id], people.get(other.allocated_to or ""))
        for other in period.duties
        if not other.added
    )
    then = problems.version(scope, job.problem, job.version).problem
    return why_me(
        Solved(then, period.span, opening, allocated), allocated[row.position], to_them=to_them
    )


def why_drafted(scope: Scope, duty: NamedDuty, *, to_them: bool = False) -> str:
    """The same of a duty in a draft, supposing that the drafts before it come true."""
    own = scope.get(StoredDraft, duty.draft_id or "")
    directory = Directory.of(scope, own.rota_id)
    if own.forecast != directory.rota.forecast:
        return "The rota has changed since this was drafted, so it is being worked out again."
    if duty.pinned:
        return _pinned(duty.reason)
    if duty.cause:
        return duty.cause
    so_far = StoredDraft.rota_id == own.rota_id, StoredDraft.start <= own.start
    query = select(StoredDraft).where(*so_far).order_by(StoredDraft.start)
    first, *later = scope.session.scalars(query)
    solved = _as_drafted(directory, first, openings.opening(scope, directory, first.span))
    for draft in later:
        solved = _as_drafted(directory, draft, solved.closing)
    return why_me(solved, solved.duties[duty.position], to_them=to_them)


def _as_drafted(directory: Directory, draft: StoredDraft, opening: Opening) -> Solved:
    drafted = tuple(map(directory.named, read_duties(draft.duties)))
    return Solved(directory.problem, draft.span, opening, drafted)


def _pinned(reason: str | None) -> str:
    return "It was pinned by hand." + (f' The reason given: "{reason}"' if reason else "")
