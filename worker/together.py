"""Doing several tiny jobs at once.

Such a job takes less time to solve than to claim and to commit. So a process that has claimed one
also takes the tiny ones that are next in turn, and ends them in one transaction. Only first
attempts go together: after a crash each is tried alone, and only the culprit crashes again.
"""

from __future__ import annotations

import time
from collections.abc import Sequence

from evenhand.solver.algorithms.methods import allocate
from evenhand.solver.errors import EvenhandError
from evenhand.store.database import Store
from evenhand.store.jobs import queue
from evenhand.store.jobs.queue import Work
from evenhand.store.jobs.records import Success
from evenhand.store.jobs.specs import Solve, Spec
from evenhand.worker.execute import execute, note

MOST_JOBS = 16

_MOST_BYTES, _MOST_PAIRS = 8_000, 500
_FLOWS = ("preferred", "optimise", "picking", "rank-maximal")


def is_tiny(work: Work[Spec]) -> bool:
    """Whether it is sure to take only milliseconds: one small flow, with no search."""
    plan = work.plan
    if work.attempt.number > 1 or len(work.frozen.document) > _MOST_BYTES:
        return False
    if not isinstance(work.spec, Solve) or plan.method not in _FLOWS:
        return False
    try:
        problem = work.frozen.problem
    except EvenhandError:
        return False
    limited = any(person.max_payment is not None for person in problem.people)
    searched = problem.is_roster or problem.quotas or limited
    return not searched and len(problem.people) * problem.counts.sum() <= _MOST_PAIRS


def execute_together(store: Store, works: Sequence[Work[Spec]]) -> None:
    started, successes = time.monotonic(), []
    for work in works:
        try:
            result = allocate(work.problem, work.plan)
            successes.append(Success.of(work.attempt, work.frozen, work.plan, result))
        except EvenhandError:
            execute(store, work)  # It fails again, and that is written down.
    stored = queue.store_results(store, *successes)
    for attempt in (success.attempt for success in successes):
        note(attempt, "succeeded" if attempt in stored else "was taken away", started)
