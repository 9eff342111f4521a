"""Stopping a search that has been overtaken, or that is in the way of a job that binds."""

from __future__ import annotations

import time
from collections.abc import Callable
from functools import wraps
from typing import Any

from evenhand.solver.roster.request import Progress
from evenhand.store.database import Store
from evenhand.store.jobs import queue
from evenhand.store.jobs.queue import Work
from evenhand.store.rotas.books import forecasts
from evenhand.store.rotas.specs import (
    Forecast,
)

_LOOK_EVERY = 0.25
_MOST_ATTEMPTS = 5
"""After giving way so often a job is finished, or a busy server would never have a draft."""


class Overtaken(Exception):
    """The rota has changed, so that the answer would be thrown away."""


class _InTheWay(Exception):
    """A job that binds people has found no free worker."""


def watched(
    job: Callable[[Store, Work[Any], Progress], None],
) -> Callable[[Store, Work[Any]], str]:
    """Gives the job a `Progress` that ends its search when it should no longer run."""

    @wraps(job)
    def run(store: Store, work: Work[Forecast]) -> str:
        next_look, was_waiting = time.monotonic() + _LOOK_EVERY, False

        def look(_: float) -> None:
            nonlocal next_look, was_waiting
            if time.monotonic() >= next_look:
                current, waiting = forecasts.outlook(store, work)
                if not current:
                    raise Overtaken
                if waiting and was_waiting and work.attempt.number < _MOST_ATTEMPTS:
                    raise _InTheWay
                next_look, was_waiting = time.monotonic() + _LOOK_EVERY, waiting

        try:
            job(store, work, look)
        except Overtaken:
            with forecasts.answering(store, work):
                return "was overtaken"
        except _InTheWay:
            with queue.owning(store, work.attempt) as (scope, own):
                queue.give_back(scope, own)
            return "gave way"
        return "succeeded"

    return run
