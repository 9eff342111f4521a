"""A participant's own page."""

from __future__ import annotations

from flask import Response, g, render_template, request

from evenhand.solver.certificate import not_promised
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, reviews
from evenhand.store.problems import participation
from evenhand.store.rotas.tables import Rota
from evenhand.web.context import reading
from evenhand.web.pages.aftermath import Aftermath
from evenhand.web.pages.participant import overview
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.own_part import OwnPart
from evenhand.web.pages.participant.rota import OwnRota, typed_days


@blueprint.get("/p/<link>")
def home(link: str, **_: object) -> str:
    if g.holder.whole:
        return overview.page(link)
    with reading() as scope:
        row, problem, person = participation.standing(scope, g.participant)
        every_draw, rota = draws.of_problem(scope, row.id), scope.find(Rota, row.id)
        # The latest draw is shown whole, unless it is only one period of a rota.
        latest = [draw.job for draw in every_draw if not draw.job.period_id][-1:]
        shown = dict.fromkeys(filter(None, [reviews.published(scope, row.id), *latest]))
        return render_template(
            "participant/home.html",
            link=link,
            row=row,
            problem=problem,
            person=person,
            share=problem.shares[problem.person_positions[person.name]],
            parts=[OwnPart.of(scope, job) for job in shown],
            earlier=Aftermath.of_earlier(scope, row.id),
            draws=every_draw,
            state=_state(scope),
            not_promised=not_promised,
            now=scope.now,
            rota=rota,
            own=OwnRota.of(scope, rota, problem, g.participant, request.args.get("offered"))
            if rota
            else None,
            feed=overview.feed_address(scope),
            tabs=overview.tabs(scope, link),
            typed_days=typed_days(),
        )


def _state(scope: Scope) -> str:
    every_draw = draws.of_problem(scope, g.participant.problem_id)
    return str(sum(draw.job.status.finished for draw in every_draw))


@blueprint.get("/p/<link>/state")
def state(link: str) -> Response:
    with reading() as scope:
        return Response(_state(scope), mimetype="text/plain")
