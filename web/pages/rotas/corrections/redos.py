"""Dividing published duties again from a date, after a look at what would change."""

from __future__ import annotations

from typing import Any

from flask import Response, flash, render_template

from evenhand.formats.fields import read_date
from evenhand.solver.phrases import counted
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.rotas.corrections import redos
from evenhand.store.rotas.tables import Rota
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections.overview import to_correct
from evenhand.web.pages.rotas.view import View


@blueprint.get("/rotas/<problem_id>/redo")
def redo(problem_id: str) -> str:
    with reading() as scope:
        directory = to_correct(scope, problem_id)
        return render_template(
            "rotas/corrections/redo.html",
            rota=directory.rota,
            problem=directory.problem,
            view=View.of(scope, directory),
            preview=redos.current(scope, directory.rota),
            state=_state(scope, directory.rota),
        )


@blueprint.get("/rotas/<problem_id>/redo/state")
def redo_state(problem_id: str) -> Response:
    with reading() as scope:
        return Response(_state(scope, to_correct(scope, problem_id).rota), mimetype="text/plain")


@blueprint.post("/rotas/<problem_id>/redo")
@or_again(redo)
def propose_redo(problem_id: str) -> Any:
    with writing() as scope:
        to_correct(scope, problem_id)
        first = forms.read("from", read_date) if field("from") else None
        redos.propose(scope, problem_id, first, afresh=bool(field("afresh")))
    return go("rotas.redo", problem_id=problem_id)


@blueprint.post("/rotas/<problem_id>/redo/decision")
@or_again(redo)
def decide_redo(problem_id: str) -> Any:
    with writing() as scope:
        preview = redos.current(scope, to_correct(scope, problem_id).rota)
        if preview is None or preview.id != field("redo"):
            raise Conflict("That preview is no longer on offer. Check what is shown now.")
        (redos.accept if field("yes") else redos.discard)(scope, preview.id)
    affected = counted(len(preview.affected), "person is", "people are")
    flash(f"It is divided again: {affected} affected." if field("yes") else "Nothing is changed.")
    days = (change.after.day for change in preview.changes if change.after and field("yes"))
    return go("rotas.show", problem_id=problem_id, date=min(days, default=None))


def _state(scope: Scope, rota: Rota) -> str:
    preview = redos.current(scope, rota)
    return f"{preview.id} {preview.state}" if preview else ""
