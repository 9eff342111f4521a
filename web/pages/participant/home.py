"""A participant's own page."""

from __future__ import annotations

from datetime import timedelta

from flask import Response, g, render_template

from evenhand.solver.certificate import NOT_PROMISED
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, reviews
from evenhand.store.problems import links, participation
from evenhand.store.rotas import duties, ledgers
from evenhand.store.rotas.tables import Rota
from evenhand.web.context import reading, root_url
from evenhand.web.pages.fate import Fate
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.own_part import OwnPart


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
            earlier=Fate.of_earlier(scope, row.id),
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
