"""The list of problems, and one problem."""

from __future__ import annotations

import json
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.formats.document_out import to_document
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.solver.plan import Task
from evenhand.store.jobs import draws, jobs, reviews
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables import Rota
from evenhand.web import transfers
from evenhand.web.context import reading, site, writing
from evenhand.web.pages.forms import cursor, field, go
from evenhand.web.pages.session import member_pages

blueprint = member_pages("problems")


@blueprint.get("/")
def index() -> str:
    archived = "archived" in request.args
    with reading() as scope:
        page = problems.listing(scope, cursor(), listed=not archived)
        among = scope.select(Rota).where(Rota.id.in_([row.id for row in page.rows]))
        rotas = {rota.id for rota in scope.session.scalars(among)}
        return render_template("problems/index.html", page=page, rotas=rotas, archived=archived)


@blueprint.post("/examples/<any('flat-chores', inheritance):name>")
def load_example(name: str) -> Any:
    frozen = Frozen.of(read_problem(File((site().examples / f"{name}.json").read_bytes())).problem)
    with writing() as scope:
        job = jobs.submit(scope, problems.create(scope, frozen), jobs.Request(Task.SOLVE))
    return go("runs.show", job_id=job.id)


@blueprint.get("/problems/<problem_id>")
def show(problem_id: str) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        problem = problems.version(scope, row).problem
        return render_template(
            "problems/show.html",
            row=row,
            problem=problem,
            missing=[person.name for person in problem.people if not person.ranking],
            runs=jobs.listing(scope, cursor(10), row.id),
            published=reviews.published(scope, row.id),
            needs_reason=draws.needs_reason(scope, row),
            rota=scope.find(Rota, row.id),
        )


@blueprint.post("/problems/<problem_id>/archive")
def archive(problem_id: str) -> Any:
    with writing() as scope:
        problems.set_listed(scope, problem_id, listed := bool(field("listed")))
    flash("It is in the list again." if listed else "It is archived.")
    return go("problems.show", problem_id=problem_id)


@blueprint.get("/problems/<problem_id>/<any(document, template):form>")
def download(problem_id: str, form: str) -> Response:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        problem = problems.version(scope, row).problem
    if form == "template":
        return transfers.download_template(problem, row.name)
    text = json.dumps(to_document(problem), ensure_ascii=False, indent=2)
    return transfers.download(text.encode(), row.name, "json")
