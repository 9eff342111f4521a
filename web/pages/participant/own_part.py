"""What a participant is shown of a run."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flask import g

from evenhand.solver.draw import Input
from evenhand.solver.result import Result
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, jobs
from evenhand.store.jobs.tables import Job, Status, StoredDraw
from evenhand.store.problems import participation
from evenhand.web.pages import certificate


@dataclass(frozen=True)
class OwnPart:
    """All of a run that one participant is shown."""

    job: Job
    name: str
    draw: StoredDraw | None
    inputs: list[Input]
    odds: dict[str, Fraction]
    result: Result | None
    card: certificate.Card | None

    @classmethod
    def of(cls, scope: Scope, job: Job) -> OwnPart:
        name, draw = (
            participation.name_in(scope, g.participant, job),
            scope.find(StoredDraw, job.id),
        )
        problem = jobs.frozen_problem(scope.session, job).problem
        result = jobs.result(scope, job) if job.status is Status.SUCCEEDED else None
        lottery = result.lottery if result else draw and draws.lottery_of(draw, problem)
        position = problem.person_positions.get(name)
        cards = (
            certificate.cards(result, [position], to_them=True)
            if result and position is not None
            else []
        )
        inputs = draws.inputs(scope.session, draw) if draw else []
        odds = lottery.odds.get(name, {}) if lottery else {}
        return cls(job, name, draw, inputs, odds, result, cards[0] if cards else None)
