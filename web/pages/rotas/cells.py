"""One cell of the grid: a person's day."""

from __future__ import annotations

from flask import render_template

from evenhand.store.rotas import grid
from evenhand.store.rotas.directory import Directory
from evenhand.web.context import reading
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.view import View


@blueprint.get("/rotas/<problem_id>/grid/cell")
def cell(problem_id: str) -> str:
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        view = View.of(scope, directory)
        day = grid.between(scope, directory, view.window.day, view.window.day)
        line = next((line for line in day.lines if line.person_id == view.only), day.open)
        return render_template(
            "rotas/cell.html", view=view, grid=day, line=line, cell=line.cells[view.window.day]
        )
