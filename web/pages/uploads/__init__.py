"""Uploading a file, with a preview of how it was read before anything is stored."""

from __future__ import annotations

import base64
from typing import Any

from flask import flash, g, render_template, request

from evenhand.formats.mapping.table import LAYOUTS, SUBJECTS
from evenhand.solver.errors import BadInput
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.imports import addresses, mappings
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import rotas
from evenhand.store.rotas.tables import Rota, RotaState
from evenhand.web import starters
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again, whole
from evenhand.web.pages.session import member_pages
from evenhand.web.pages.uploads import sharing
from evenhand.web.pages.uploads.preview import Preview, files_sent

blueprint = member_pages("uploads")

LAYOUT_CHOICES = [("", "Work it out"), *((key, t.capitalize()) for key, t in LAYOUTS.items())]
_CHOICES = {
    "layouts": LAYOUT_CHOICES,
    "subjects": [(subject, words.capitalize()) for subject, words in SUBJECTS.items()],
    "meanings": sharing.MEANINGS,
    "negatives": sharing.NEGATIVES,
}
_ROTAS_OFFERED = 12


@blueprint.get("/problems/upload")
@blueprint.get("/problems/<problem_id>/upload")
def form(problem_id: str | None = None) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
        adding = not row and "read" in g and g.read.adds_absences
        running = scope.select(StoredProblem).join(Rota, Rota.id == StoredProblem.id)
        running = running.where(Rota.state != RotaState.ENDED).limit(_ROTAS_OFFERED)
        offered = list(scope.session.scalars(running)) if adding else []
    return render_form("uploads/upload.html", row=row, rotas=offered, may_start=not row)


def render_form(template: str, **values: object) -> str:
    carried = {
        key: (file.name, base64.urlsafe_b64encode(file.content).decode())
        for key, file in files_sent().items()
    }
    return render_template(template, carried=carried, **_CHOICES, **values)


@blueprint.post("/problems/upload")
@blueprint.post("/problems/<problem_id>/upload")
@or_again(form)
def preview_or_save(problem_id: str | None = None) -> Any:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
        current = problems.version(scope, row).problem if row else None
    g.read = preview = Preview(current)
    preview.read_request()
    if preview.questions or not preview.reading:
        return form(problem_id), 422
    if not field("save"):
        return form(problem_id)
    if request.files.get("file") and field("file_content"):
        raise BadInput.at("file", "This is another file. See how it was read, and then save it.")

    frozen, found = Frozen.of(preview.reading.problem), preview.reading.addresses
    starting = field("save") == "start" and not row and frozen.problem.schedule is not None

    def save(scope: Scope) -> str:
        if row:
            saved = problems.revise(scope, row.id, frozen, whole("seen", 1))
        else:
            saved = problems.create(scope, frozen)
        if starting:
            rotas.configure(scope, saved.id, starters.settings(frozen.problem))
        addresses.keep(scope, saved, found)
        if preview.sheet and preview.sheet.fingerprint:
            mappings.remember(scope, saved, preview.sheet.fingerprint, preview.sheet.memorable)
        return saved.id

    with writing() as scope:
        saved_id = save(scope) if row else forms.once(scope, lambda: save(scope))
    flash("The rota has started." if starting else "Saved.")
    return go("rotas.show" if starting else "problems.show", problem_id=saved_id)
