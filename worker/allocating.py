"""The jobs that end in an allocation: solving, checking and drawing."""

from __future__ import annotations

from typing import Any

from evenhand.audit.canonical import canonical
from evenhand.audit.commitment import frozen_part
from evenhand.solver.algorithms.lotteries import build_lottery
from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.draw import Source
from evenhand.solver.errors import EvenhandError, Uncertified
from evenhand.solver.lottery import Lottery
from evenhand.solver.result import Result
from evenhand.solver.roster.period import submitted
from evenhand.store.database import Store
from evenhand.store.jobs import draws, queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.records import Lost, Success
from evenhand.store.jobs.specs import Check, Draw, MayDraw, Solve, Spec
from evenhand.store.jobs.tables import StoredDraw


class NoInputs(EvenhandError):
    """A participants' draw to which nobody contributed."""


def solve(store: Store, work: Work[Solve]) -> str:
    return succeed(store, work, allocate(work.problem, work.plan))


def check(store: Store, work: Work[Check]) -> str:
    result = submitted(work.problem, work.plan.method, work.plan.guarantee, work.spec.owners)
    return succeed(store, work, result)


def draw(store: Store, work: Work[Draw]) -> str:
    found = drawn(store, work)
    return succeed(store, work, *found) if found else "is waiting"


def drawn(store: Store, work: Work[MayDraw]) -> tuple[Result, dict[str, Any]] | None:
    """The result and the commitment's opening, or None while the draw waits for its inputs.

    The commitment is stored before any ticket exists, and a later attempt starts from it.
    """
    problem = work.problem
    with store.session() as session:
        if stored := session.get(StoredDraw, work.attempt.job_id):
            lottery, inputs = draws.lottery_of(stored, problem), draws.inputs(session, stored)
    if stored is None:
        lottery, inputs = build_lottery(problem, work.plan.method), []
        stored = commit_to(store, work, lottery)
        if stored.source is not Source.SERVER:
            return None
    if stored.source is not Source.SERVER and not inputs:
        raise NoInputs("Nobody added their part before the deadline, so nothing was drawn.")

    commitment = draws.commitment_of(stored)
    result = commitment.draw(lottery, inputs, work.plan.guarantee)
    if not (result.certificate.fair and lottery.certificate.fair):
        raise Uncertified
    return result, commitment.opening(inputs)


def commit_to(store: Store, work: Work[MayDraw], lottery: Lottery) -> StoredDraw:
    frozen, salts = frozen_part(lottery)
    outcomes = canonical(lottery.outcomes_to_list())
    with queue.owning(store, work.attempt) as (scope, job):
        if scope.find(StoredDraw, job.id):
            raise Lost
        return draws.add_commitment(scope, job, work.spec.terms, frozen, salts, outcomes)


def succeed(
    store: Store,
    work: Work[Spec],
    result: Result,
    opening: dict[str, Any] | None = None,
    period: dict[str, Any] | None = None,
) -> str:
    success = Success.of(work.attempt, work.frozen, work.plan, result, opening, period)
    if not queue.store_results(store, success):
        raise Lost
    return "succeeded"
