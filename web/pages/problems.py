"""The list of problems, and one problem with its people's links."""

from __future__ import annotations

import json
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.formats.document_out import to_document
from evenhand.formats.export import Table
from evenhand.formats.options import File
from evenhand.formats.reader import read_problem
from evenhand.solver.plan import Task
from evenhand.store.jobs import draws, jobs, reviews
from evenhand.store.problems import links, problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import Participant, StoredProblem
from evenhand.store.rotas.tables import Rota
from evenhand.web import transfers
from evenhand.web.context import participant_link, reading, site, writing
from evenhand.web.pages.forms import cursor, field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("problems")


@blueprint.get("/")
def index() -> str:
    archived = "archived" in request.args
    with reading() as scope:
        page = problems.listing(scope, cursor(), listed=not archived)
        return render_template("problems/index.html", page=page, archived=archived)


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
    flash("The problem is in the list again." if listed else "The problem is archived.")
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


@blueprint.get("/problems/<problem_id>/links")
def show_links(problem_id: str, **_: str) -> Any:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        known = links.for_organiser(scope, row)
        people = [
            (person, known.get(person.name))
            for person in problems.version(scope, row).problem.people
        ]
    if "format" in request.args:
        rows = [(p.name, p.email, participant_link(p)) for _, p in people if p]
        return transfers.download_tables(
            [Table("Links", ("Person", "Email", "Link"), rows)], row.name
        )
    return render_template(
        "problems/links.html",
        row=row,
        people=people,
        link_of=participant_link,
        sends_mail=site().store.sends_mail,
    )


@blueprint.post("/problems/<problem_id>/links")
def issue_links(problem_id: str) -> Any:
    """For the one person named, or for all who have never had one: a revoked link stays revoked."""
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        names, known = (
            problems.version(scope, row).problem.person_positions,
            links.for_organiser(scope, row),
        )
        asked = field("person")
        links.issue(
            scope, row, [name for name in names if (name == asked if asked else name not in known)]
        )
    return go("problems.show_links", problem_id=problem_id)


@blueprint.post("/problems/<problem_id>/links/<participant_id>/email")
@or_again(show_links)
def email_link(problem_id: str, participant_id: str) -> Any:
    with writing() as scope:
        sent = links.send(scope, participant_id, field(place := f"email-{participant_id}"), place)
        name = scope.get(Participant, participant_id).name
    flash(f"The link is on its way to {name}." if sent else f"The address of {name} is saved.")
    return go("problems.show_links", problem_id=problem_id)


@blueprint.post("/problems/<problem_id>/links/<participant_id>/revoke")
def revoke_link(problem_id: str, participant_id: str) -> Any:
    with writing() as scope:
        name = links.revoke(scope, participant_id).name
    flash(f"The link of {name} no longer works.")
    return go("problems.show_links", problem_id=problem_id)
