"""What a participant is shown of a run."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction

from flask import g

from evenhand.audit.story import Line, SentRanking, Story, about_ranking, day
from evenhand.solver.draw import Input
from evenhand.solver.problem import Person
from evenhand.solver.result import Result
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, jobs, visibility
from evenhand.store.jobs.tables import Job, Status, StoredDraw
from evenhand.store.stories import rankings, stories
from evenhand.web.pages import certificate
from evenhand.web.pages.aftermath import Aftermath


@dataclass(frozen=True)
class OwnPart:
    """All of a run that one participant is shown."""

    job: Job
    name: str
    person: Person | None
    """As the run had them."""
    draw: StoredDraw | None
    inputs: list[Input]
    odds: dict[str, Fraction]
    result: Result | None
    card: certificate.Card | None
    story: Story | None
    aftermath: Aftermath
    sent: SentRanking | None
    sent_since: str | None
    """The day on which their link last sent a ranking, if that was after the run began."""

    @classmethod
    def of(cls, scope: Scope, job: Job) -> OwnPart:
        name = visibility.name_in(scope, g.participant, job)
        draw = scope.find(StoredDraw, job.id)
        problem = jobs.frozen_problem(scope.session, job).problem
        result = jobs.result(scope, job) if job.status is Status.SUCCEEDED else None
        lottery = result.lottery if result else draw and draws.lottery_of(draw, problem)
        position = problem.person_positions.get(name)
        shown = (
            result and position is not None and certificate.cards(result, [position], to_them=True)
        )
        story = stories.so_far(scope, job, problem.seed) if result else None
        sent = (
            story.rankings if story else rankings.sent(scope.session, job.problem_id, job.version)
        )
        since = rankings.last_sent_after(scope.session, g.participant, job.version)
        return cls(
            job=job,
            name=name,
            person=None if position is None else problem.people[position],
            draw=draw,
            inputs=draws.inputs(scope.session, draw) if draw else [],
            odds=lottery.odds.get(name, {}) if lottery else {},
            result=result,
            card=shown[0] if shown else None,
            story=story,
            aftermath=Aftermath.of(scope, job),
            sent=sent.get(name),
            sent_since=since and day(since),
        )

    @property
    def dated(self) -> list[str]:
        duties = certificate.dated_duties(self.result) if self.result else []
        return [duty for duty, person in duties if person == self.name]

    @property
    def ranking_line(self) -> Line:
        return about_ranking(self.sent, bool(self.person and self.person.ranking))
