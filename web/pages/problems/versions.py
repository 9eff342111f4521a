"""A problem's earlier versions, and going back to one."""

from __future__ import annotations

from typing import Any

from flask import render_template

from evenhand.store.problems import problems
from evenhand.store.problems.tables import StoredProblem
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import cursor, or_again, whole
from evenhand.web.pages.problems.overview import blueprint
from evenhand.web.pages.rotas.saving import saved


@blueprint.get("/problems/<problem_id>/versions")
def versions(problem_id: str) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        page = problems.versions(scope, row, cursor())
        return render_template("problems/versions.html", row=row, page=page)


@blueprint.get("/problems/<problem_id>/versions/<int:number>")
def version(problem_id: str, number: int) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        old, latest = (problems.version(scope, row, n).problem for n in (number, None))
    return render_template(
        "problems/version.html",
        row=row,
        number=number,
        problem=old,
        absent=[name for name in latest.person_positions if name not in old.person_positions],
    )


@blueprint.post("/problems/<problem_id>/versions/<int:number>")
@or_again(version)
def restore(problem_id: str, number: int) -> Any:
    with writing() as scope:
        problems.restore(scope, problem_id, number, whole("seen", 1))
        return saved(scope, problem_id, f"Version {number} is restored.")
