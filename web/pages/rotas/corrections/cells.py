"""One cell of the grid, which is a person's day: giving, moving and clearing its duties."""

from __future__ import annotations

from typing import Any

from flask import flash, redirect, render_template, request
from werkzeug.datastructures import MultiDict

from evenhand.solver.errors import BadInput
from evenhand.store.errors import Conflict
from evenhand.store.rotas.corrections import assignments
from evenhand.store.rotas.corrections.assignments import Assignment
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.views import grid
from evenhand.web.context import reading, writing
from evenhand.web.errors import faults_of
from evenhand.web.pages.forms import field, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections import options
from evenhand.web.pages.rotas.corrections.overview import to_correct
from evenhand.web.pages.rotas.grid import grid as grid_page
from evenhand.web.pages.rotas.view import View


@blueprint.get("/rotas/<problem_id>/grid/cell")
def cell(problem_id: str) -> str:
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        view = View.of(scope, directory)
        day = grid.between(scope, directory, view.window.day, view.window.day)
    line = next((line for line in day.lines if view.only in (line.person_id, line.name)), day.open)
    return render_template(
        "rotas/corrections/cell.html",
        rota=directory.rota,
        view=view,
        grid=day,
        line=line,
        cell=line.cells[view.window.day],
        held=options.held(day, line),
        options=options.of(day, line, view.people),
        effect=_effect(problem_id, request.form) if field("change") else "",
    )


@blueprint.get("/rotas/<problem_id>/grid/effect")
def cell_effect(problem_id: str) -> str:
    """What the change in the query would do, as a piece of the cell's form."""
    return _effect(problem_id, request.args)


@blueprint.post("/rotas/<problem_id>/grid/cell")
@or_again(cell)
def change_cell(problem_id: str) -> Any:
    with writing() as scope:
        directory = to_correct(scope, problem_id)
        if field("unpin"):
            assignments.unpin(scope, problem_id, field("unpin"))
            flash("The pin is taken out, and the duty is being worked out again.")
        else:
            wanted = _assignments(directory, request.form)
            flash(assignments.assign(scope, problem_id, wanted, field("reason")).description)
        return redirect(View.of(scope, directory).address("rotas.grid", person=None), 303)


@blueprint.post("/rotas/<problem_id>/grid/undo")
@or_again(grid_page)
def undo(problem_id: str) -> Any:
    with writing() as scope:
        directory = to_correct(scope, problem_id)
        if field("last") not in ("", assignments.last(scope, directory.rota)):
            raise Conflict("Another change has been made since. Check it before you undo it.")
        flash(f"Undone: {assignments.undo(scope, problem_id)}")
        return redirect(View.of(scope, directory).address("rotas.grid"), 303)


def _effect(problem_id: str, fields: MultiDict[str, str]) -> str:
    with reading() as scope:
        directory, effect, fault = Directory.of(scope, problem_id), None, ""
        try:
            effect = assignments.preview(scope, problem_id, _assignments(directory, fields))
        except (BadInput, Conflict) as error:
            fault = faults_of(error)[0].message if fields.get("change") else ""
    return render_template(
        "rotas/corrections/_effect.html", problem=directory.problem, outcome=effect, fault=fault
    )


def _assignments(directory: Directory, fields: MultiDict[str, str]) -> list[Assignment]:
    return options.read(fields.get("change", ""), fields.get("outsider", ""), directory)
