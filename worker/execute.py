"""Doing one claimed job."""

from __future__ import annotations

import logging
import time
from fractions import Fraction
from typing import Any

from evenhand.audit.canonical import canonical
from evenhand.audit.commitment import frozen_part
from evenhand.audit.record import unsigned_record
from evenhand.solver.algorithms.lotteries import build_lottery
from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.draw import Source
from evenhand.solver.errors import BadInput, EvenhandError, NoFairAllocation, OutOfTime, Uncertified
from evenhand.solver.ledger import Ledger
from evenhand.solver.lottery import Lottery
from evenhand.solver.plan import Task
from evenhand.solver.result import Result
from evenhand.store.database import Store
from evenhand.store.jobs import draws, queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.records import Lost
from evenhand.store.jobs.tables import StoredDraw

log = logging.getLogger(__name__)


class NoInputs(EvenhandError):
    """A participants' draw to which nobody contributed."""


_ERROR_TYPES = {
    BadInput: "bad_input",
    NoFairAllocation: "no_fair_allocation",
    NoInputs: "no_inputs",
    OutOfTime: "time_limit",
    Uncertified: "uncertified",
}


def execute(store: Store, work: Work) -> None:
    """End the job, or leave it waiting for a draw's inputs. Anything unforeseen is raised."""
    started = time.monotonic()
    try:
        try:
            outcome = _draw(store, work) if work.plan.task is Task.LOTTERY else _solve(store, work)
        except EvenhandError as error:
            queue.fail(store, work.attempt, _described(error))
            outcome = "failed"
    except Lost:
        outcome = "was taken away"
    seconds = round(time.monotonic() - started, 3)
    details = {"job_id": work.attempt.job_id, "attempt": work.attempt.number, "seconds": seconds}
    log.info("Job %s", outcome, extra=details)


def _solve(store: Store, work: Work) -> str:
    problem, plan = work.frozen.problem, work.plan
    if plan.task is Task.CHECK:
        result = Result(problem, plan.method, plan.guarantee, tuple(work.given["owners"]))
    else:
        result = allocate(problem, plan, _ledger(work.given.get("ledger")))
    parts = unsigned_record(work.frozen.document, plan, result)
    queue.finish(store, work.attempt, parts, result.certificate.fair)
    return "succeeded"


def _draw(store: Store, work: Work) -> str:
    """The commitment is stored before any ticket exists, and a later attempt starts from it."""
    with store.session() as session:
        draw = session.get(StoredDraw, work.attempt.job_id)
        if draw:
            lottery, inputs = (
                draws.lottery_of(draw, work.frozen.problem),
                draws.inputs(session, draw),
            )
    if draw is None:
        lottery, inputs = build_lottery(work.frozen.problem, work.plan.method), []
        draw = commit_to(store, work, lottery)
        if draw.source is not Source.SERVER:
            return "is waiting"
    if draw.source is not Source.SERVER and not inputs:
        raise NoInputs("Nobody added their part before the deadline, so nothing was drawn.")

    commitment = draws.commitment_of(draw)
    result = commitment.draw(lottery, inputs, work.plan.guarantee)
    if not (result.certificate.fair and lottery.certificate.fair):
        raise Uncertified
    parts = unsigned_record(work.frozen.document, work.plan, result, commitment.opening(inputs))
    queue.finish(store, work.attempt, parts, True, drew=result.draw and result.draw.to_dict())
    return "succeeded"


def commit_to(store: Store, work: Work, lottery: Lottery) -> StoredDraw:
    frozen, salts = frozen_part(lottery)
    outcomes = canonical(lottery.outcomes_to_list())
    with queue.owning(store, work.attempt) as (scope, job):
        if scope.find(StoredDraw, job.id):
            raise Lost
        return draws.add_commitment(scope, job, frozen, salts, outcomes)


def _ledger(accounts: dict[str, dict[str, str]] | None) -> Ledger | None:
    if accounts is None:
        return None
    return Ledger({p: {i: Fraction(n) for i, n in row.items()} for p, row in accounts.items()})


def _described(error: EvenhandError) -> dict[str, Any]:
    described: dict[str, Any] = {
        "type": _ERROR_TYPES.get(type(error), "failed"),
        "message": str(error),
    }
    if isinstance(error, NoFairAllocation):
        described |= {key: list(getattr(error, key)) for key in ("people", "items", "quotas")}
    return described
