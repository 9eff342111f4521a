"""Creating and editing a problem."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template, request

from evenhand.store.accounts.tables import Role
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.web.context import reading, writing
from evenhand.web.pages.editor.form import ProblemForm
from evenhand.web.pages.forms import field, go, once, or_again, whole
from evenhand.web.pages.session import member_pages

blueprint = member_pages("editor")

_ROWS_ADDED = {"people": 3, "quotas": 1}


@blueprint.get("/problems/new")
@blueprint.get("/problems/<problem_id>/edit")
def edit(problem_id: str | None = None) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
        problem = problems.version(scope, row).problem if row else None
    if request.form:
        form = ProblemForm.posted(request.form)
    else:
        form = ProblemForm.of(problem) if problem else ProblemForm()
    for table, count in _ROWS_ADDED.items():
        if field("add") == table or not form.rows[table]:
            form.rows[table] += [{} for _ in range(count)]
    return render_template(
        "problems/edit.html", row=row, form=form, is_rota=bool(problem and problem.schedule)
    )


@blueprint.post("/problems/new")
@or_again(edit)
def create() -> Any:
    if field("add"):
        return edit()
    frozen = Frozen.of(ProblemForm.posted(request.form).problem(None, None))
    with writing() as scope:
        problem_id = once(scope, lambda: problems.create(scope, frozen).id)
    flash("Saved. Next, send each person their link so that they can rank the items.")
    return go("problems.show", problem_id=problem_id)


@blueprint.post("/problems/<problem_id>/edit")
@or_again(edit)
def save(problem_id: str) -> Any:
    if field("add"):
        return edit(problem_id)
    form = ProblemForm.posted(request.form)
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
        problems.require_unedited(scope, row, whole("seen", 1))
        base = whole("base", 1)
        problem = form.problem(
            problems.version(scope, row, base).problem, problems.version(scope, row).problem
        )
        renamed = {
            sort: changes
            for sort in ("people", "items")
            if (changes := {old: new for old, new in form.renamed(sort).items() if old != new})
        }
        problems.revise(scope, row.id, Frozen.of(problem), row.version, renamed)
    flash("Saved.")
    return go("problems.show", problem_id=problem_id)
