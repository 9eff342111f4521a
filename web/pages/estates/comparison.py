"""Two results side by side, such as the best fit and the one with least to pay."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from flask import Response, render_template, request

from evenhand.formats.statement.content import payment_listing
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Task
from evenhand.solver.problem import REST
from evenhand.solver.result import Result
from evenhand.store.database import Scope
from evenhand.store.errors import NotFound
from evenhand.store.jobs import jobs
from evenhand.store.jobs.tables import Job, Status
from evenhand.store.problems.tables import StoredProblem
from evenhand.web.context import reading, writing
from evenhand.web.pages.estates.blueprint import blueprint
from evenhand.web.pages.forms import go, or_again
from evenhand.web.pages.problems import show


@dataclass(frozen=True)
class Side:
    job: Job
    result: Result | None

    @property
    def payments(self) -> list[Sequence[str]]:
        settlement = self.result and self.result.settlement
        return [line.cells for line in payment_listing(settlement).lines] if settlement else []

    @cached_property
    def held(self) -> dict[str, Counter[str]]:
        bundles = self.result.allocation if self.result else {}
        return {name: Counter(items) for name, items in bundles.items()}

    @cached_property
    def first_choice(self) -> dict[str, bool]:
        """For those who named one that is shared out, whether they get it, or one tied with it."""
        if self.result is None:
            return {}
        shared = self.result.shared
        firsts = {p.name: p.ranking[0] for p in shared.people if p.share and p.ranking}
        return {
            name: not self.held[name].keys().isdisjoint([tier] if isinstance(tier, str) else tier)
            for name, tier in firsts.items()
            if tier != REST
        }


@blueprint.post("/problems/<problem_id>/compare")
@or_again(show)
def start(problem_id: str) -> Any:
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        requests = (jobs.Request(Task.SOLVE, method) for method in ("preferred", "even"))
        ids = [jobs.submit(scope, row, r).id for r in requests]
    return go("estates.compare", problem_id=problem_id, run=ids)


@blueprint.get("/problems/<problem_id>/compare")
@or_again(show)
def compare(problem_id: str) -> str:
    with reading() as scope:
        row, pair = scope.get(StoredProblem, problem_id), _pair(scope, problem_id)
        sides = [
            Side(job, jobs.result(scope, job) if job.status is Status.SUCCEEDED else None)
            for job in pair
        ]
        return render_template(
            "estate/compare.html",
            row=row,
            sides=sides,
            people=list(sides[0].held | sides[1].held),
            state=_state(pair),
        )


@blueprint.get("/problems/<problem_id>/compare/state")
def state(problem_id: str) -> Response:
    with reading() as scope:
        return Response(_state(_pair(scope, problem_id)), mimetype="text/plain")


def _pair(scope: Scope, problem_id: str) -> list[Job]:
    pair = [scope.get(Job, job_id) for job_id in request.args.getlist("run")[:3]]
    if any(job.problem_id != problem_id for job in pair):
        raise NotFound
    if len(pair) != 2:
        raise BadInput.at("runs", "Tick exactly two runs to compare.")
    return pair


def _state(pair: list[Job]) -> str:
    return " ".join(str(job.status.finished) for job in pair)
