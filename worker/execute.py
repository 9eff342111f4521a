"""Doing one claimed job."""

from __future__ import annotations

import logging
import time
from collections.abc import Callable
from typing import Any

from evenhand.solver.errors import BadInput, EvenhandError, NoFairAllocation, OutOfTime, Uncertified
from evenhand.store.database import Store
from evenhand.store.jobs import queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.records import Attempt, Lost
from evenhand.store.jobs.specs import Check, Draw, Solve, Spec
from evenhand.store.rotas.specs import (
    AllocatePeriod,
    CertifyAmended,
    DivideAgain,
    DraftAhead,
    FindRepair,
)
from evenhand.worker import allocating, forecasts, periods

log = logging.getLogger(__name__)

_HANDLERS: dict[type[Spec], Callable[[Store, Work[Any]], str]] = {
    Solve: allocating.solve,
    Check: allocating.check,
    Draw: allocating.draw,
    AllocatePeriod: periods.allocate_period,
    CertifyAmended: periods.certify_amended,
    DraftAhead: forecasts.draft,
    FindRepair: forecasts.repair,
    DivideAgain: forecasts.divide_again,
}
"""Each says what became of the job."""

_ERROR_TYPES = {
    BadInput: "bad_input",
    NoFairAllocation: "no_fair_allocation",
    allocating.NoInputs: "no_inputs",
    OutOfTime: "time_limit",
    Uncertified: "uncertified",
}


def execute(store: Store, work: Work[Spec]) -> None:
    """End the job, or leave it waiting for a draw's inputs. Anything unforeseen is raised."""
    started = time.monotonic()
    try:
        try:
            outcome = _HANDLERS[type(work.spec)](store, work)
        except EvenhandError as error:
            queue.fail(store, work.attempt, _described(error))
            outcome = "failed"
    except Lost:
        outcome = "was taken away"
    note(work.attempt, outcome, started)


def note(attempt: Attempt, outcome: str, started: float) -> None:
    seconds = round(time.monotonic() - started, 3)
    details = {"job_id": attempt.job_id, "attempt": attempt.number, "seconds": seconds}
    log.info("Job %s", outcome, extra=details)


def _described(error: EvenhandError) -> dict[str, Any]:
    described: dict[str, Any] = {
        "type": _ERROR_TYPES.get(type(error), "failed"),
        "message": str(error),
    }
    if isinstance(error, NoFairAllocation):
        described |= {key: list(getattr(error, key)) for key in ("people", "items", "quotas")}
    return described
