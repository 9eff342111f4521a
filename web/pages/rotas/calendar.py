"""The list of rotas, and a rota's calendar with whatever waits for its organiser."""

from __future__ import annotations

from datetime import timedelta

from flask import Response, render_template, url_for

from evenhand.store.database import Scope
from evenhand.store.paging import Cursor
from evenhand.store.problems import problems
from evenhand.store.rotas import rotas
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Rota
from evenhand.web.context import reading
from evenhand.web.pages.forms import cursor
from evenhand.web.pages.rotas.balances import BalanceBar
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.todo import Behind, Todo, progress, working
from evenhand.web.pages.rotas.view import Calendar

_NEW = timedelta(hours=1)


@blueprint.get("/rotas")
def index() -> str:
    with reading() as scope:
        candidates = problems.listing(scope, Cursor(limit=8)).rows
        unused = [row for row in candidates if not scope.find(Rota, row.id)]
        return render_template(
            "rotas/index.html", page=rotas.listing(scope, cursor()), unused=unused
        )


@blueprint.get("/rotas/<problem_id>")
def show(problem_id: str, **_: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        problem = problems.version(scope, rota.problem).problem
        calendar = _calendar(scope, rota)
        return render_template(
            "rotas/show.html",
            rota=rota,
            problem=problem,
            calendar=calendar,
            todo=Todo.of(scope, rota),
            behind=Behind.of(scope, rota, calendar.today),
            bars=BalanceBar.all_of(scope, rota, problem),
            is_new=scope.now - rota.created_at < _NEW
            and not any(p.ranking for p in problem.people),
            working=working(scope, rota),
            state=progress(scope, rota),
        )


@blueprint.get("/rotas/<problem_id>/sheet")
def sheet(problem_id: str) -> str:
    with reading() as scope:
        calendar = _calendar(scope, scope.get(Rota, problem_id))
    return render_template("rotas/sheet.html", calendar=calendar, back="rotas.show")


@blueprint.get("/rotas/<problem_id>/state")
def state(problem_id: str) -> Response:
    with reading() as scope:
        return Response(progress(scope, scope.get(Rota, problem_id)), mimetype="text/plain")


def _calendar(scope: Scope, rota: Rota) -> Calendar:
    return Calendar.asked(scope, rota, page_of, unpublished=True)


@blueprint.app_template_global()
def page_of(duty: NamedDuty) -> str:
    if duty.draft:
        return url_for("rotas.drafted", draft_id=duty.draft_id, position=duty.position)
    return url_for("rotas.duty", duty_id=duty.id)
