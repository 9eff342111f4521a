"""A participant's pages, reached by a private link and with no account."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import timedelta
from fractions import Fraction
from typing import Any

from flask import Response, g, render_template, request

from formats.document_out import write_ranking
from formats.fields import read_date
from formats.json_text import parse_json
from solver.certificate import NOT_PROMISED
from solver.draw import Input
from solver.problem import Absence
from solver.result import Result
from store import amendments, draws, duties, jobs, ledgers, links, participation, reviews
from store.database import Scope
from store.tables import Action, Job, Rota, Status, StoredDraw
from web import transfers
from web.context import reading, root_url, site, writing
from web.pages import certificate, forms
from web.pages.forms import field, go, or_again
from web.pages.session import open_pages

blueprint = open_pages("participant")


@blueprint.before_request
def follow_link() -> None:
    arguments = request.view_args or {}
    purpose: links.Purpose = "feed" if "feed" in arguments else "link"
    g.participant = links.holder(site().store, arguments[purpose], purpose)
    g.actor = links.actor_of(g.participant)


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


@blueprint.get("/p/<link>")
def home(link: str, **_: str) -> str:
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
        every_draw, rota = draws.of_problem(scope, row.id), scope.find(Rota, row.id)
        # The latest draw is shown whole, unless it is only one period of a rota.
        latest = [draw.job for draw in every_draw if not draw.job.period_id][-1:]
        shown = dict.fromkeys(filter(None, [reviews.published(scope, row.id), *latest]))
        ledger = ledgers.ledger(scope, rota, problem, only_published=True) if rota else None
        return render_template(
            "participant/home.html",
            link=link,
            row=row,
            problem=problem,
            person=person,
            share=problem.shares[problem.person_positions[person.name]],
            parts=[OwnPart.of(scope, job) for job in shown],
            draws=every_draw,
            state=_state(scope),
            not_promised=NOT_PROMISED,
            now=scope.now,
            rota=rota,
            duties=duties.duties(scope, g.participant, back=timedelta(days=7)),
            balance=ledger.total(person.name) if ledger else None,
            today=participation.today(scope, problem) if problem.schedule else None,
            feed=f"{root_url()}/feed/{links.secret(scope.store, g.participant, 'feed')}.ics",
        )


def _state(scope: Scope) -> str:
    every_draw = draws.of_problem(scope, g.participant.problem_id)
    return str(sum(draw.job.status.finished for draw in every_draw))


@blueprint.get("/p/<link>/state")
def state(link: str) -> Response:
    with reading() as scope:
        return Response(_state(scope), mimetype="text/plain")


@blueprint.get("/p/<link>/ranking")
def ranking(link: str) -> str:
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
    data = {
        "items": [item.name for item in problem.items if item.name not in person.cannot],
        "tiers": write_ranking(person.ranking),
    }
    stamp = participation.ranking_stamp(person)
    return render_template(
        "participant/ranking.html", link=link, row=row, person=person, data=data, stamp=stamp
    )


@blueprint.post("/p/<link>/ranking")
@or_again(ranking)
def rank(link: str) -> Any:
    with writing() as scope:
        participation.rank(scope, g.participant, parse_json(field("ranking")), field("stamp"))
    return go("participant.home", link=link, saved="ranking")


@blueprint.get("/p/<link>/runs/<job_id>")
def run(link: str, job_id: str) -> str:
    with reading() as scope:
        part = OwnPart.of(scope, job := participation.visible_job(scope, g.participant, job_id))
        return render_template(
            "participant/run.html",
            link=link,
            row=job.problem,
            part=part,
            amended=bool(amendments.since(scope, job)),
            not_promised=NOT_PROMISED,
            now=scope.now,
        )


@blueprint.post("/p/<link>/runs/<job_id>/input")
@or_again(home)
def contribute(link: str, job_id: str) -> Any:
    with writing() as scope:
        job = participation.visible_job(scope, g.participant, job_id)
        name = participation.name_in(scope, g.participant, job)
        draws.add_participant_input(scope, scope.get(StoredDraw, job.id), name, field("text"))
    return go("participant.home", link=link, saved="input")


@blueprint.get("/p/<link>/runs/<job_id>/receipt")
def receipt(link: str, job_id: str) -> Response:
    with reading() as scope:
        job = participation.visible_job(scope, g.participant, job_id)
        content = jobs.receipt(scope, job, participation.name_in(scope, g.participant, job))
    return transfers.download(content, f"receipt {g.participant.name}", "json")


@blueprint.post("/p/<link>/absences")
@or_again(home)
def change_absence(link: str) -> Any:
    absence = Absence(forms.read("from", read_date), forms.read("until", read_date))
    change = participation.remove_absence if field("remove") else participation.add_absence
    with writing() as scope:
        change(scope, g.participant, absence)
    return go("participant.home", link=link, saved="absence")


@blueprint.post("/p/<link>/periods/<period_id>")
@or_again(home)
def tick(link: str, period_id: str) -> Any:
    chore, amendment = forms.optional_whole("chore"), forms.optional_whole("amendment")
    change = amendments.Change(
        Action.UNDO if amendment else Action.DONE, chore, amendment=amendment
    )
    with writing() as scope:
        amendments.amend(scope, period_id, change, by=g.participant)
    return go("participant.home", link=link, _anchor=f"period-{period_id}")


@blueprint.get("/feed/<feed>.ics")
def calendar(feed: str) -> Response:
    with reading() as scope:
        return Response(duties.calendar(scope, g.participant), mimetype="text/calendar")
