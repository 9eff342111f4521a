"""Who gets what and who pays whom, on a page and as a statement to sign."""

from __future__ import annotations

from typing import Any

from flask import Response, flash, make_response, render_template, request

from evenhand.formats.statement import content, pdf
from evenhand.solver.errors import BadInput
from evenhand.solver.estate.money import Currency
from evenhand.store.estates import heirs, statements
from evenhand.store.jobs.tables import Job
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages.estates.blueprint import blueprint
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.problems import show

blueprint.add_app_template_global(content.money_listings)
blueprint.add_app_template_global(content.share_listings)
blueprint.add_app_template_global(content.aside_listings)
blueprint.add_app_template_global(content.place_listing)
blueprint.add_app_template_global(Currency)


@blueprint.app_template_global()
def open_to_heirs(job: Job) -> bool:
    with reading() as scope:
        return heirs.may_see_whole(scope, scope.get(Job, job.id))


@blueprint.app_template_global()
def heirs_see_all(row: StoredProblem) -> bool:
    with reading() as scope:
        return heirs.see_all(scope, row)


@blueprint.post("/problems/<problem_id>/disclosure")
@or_again(show)
def disclose(problem_id: str) -> Any:
    with writing() as scope:
        heirs.disclose(scope, problem_id, see_all := bool(field("heirs_see_all")))
    flash("Heirs will see everyone's part." if see_all else "Heirs will see only their own part.")
    return go("problems.show", problem_id=problem_id)


@blueprint.get("/runs/<job_id>/statement")
def statement(job_id: str) -> Response:
    with reading() as scope:
        found = statements.of_job(scope, scope.get(Job, job_id))
    return deliver(found)


def deliver(found: content.DistributionStatement) -> Response:
    """The PDF, or a page to print if that is asked for or the PDF cannot be made."""
    unprintable = None
    if "print" not in request.args:
        try:
            written = pdf.write_pdf(found)
        except BadInput as error:
            unprintable = str(error)
        else:
            return transfers.download(written, f"{found.title} statement", "pdf", pdf.MEDIA_TYPE)
    page = render_template("estate/statement.html", statement=found, unprintable=unprintable)
    return make_response(page)
