"""The list of corrections."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template

from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.rotas import drafts
from evenhand.store.rotas.directory import Directory
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.calendar import show


@blueprint.get("/rotas/<problem_id>/corrections")
def corrections(problem_id: str) -> str:
    with reading() as scope:
        rota = to_correct(scope, problem_id).rota
        return render_template("rotas/corrections/index.html", rota=rota)


@blueprint.post("/rotas/<problem_id>/drafts/retry")
@or_again(show)
def retry_drafts(problem_id: str) -> Any:
    with writing() as scope:
        drafts.retry(scope, problem_id)
    flash("They are being worked out again.")
    return go("rotas.show", problem_id=problem_id)


def to_correct(scope: Scope, rota_id: str) -> Directory:
    directory = Directory.of(scope, rota_id)
    scope.require(Role.ORGANISER)
    return directory
