"""A participant's result, their part of a draw, and their receipt."""

from __future__ import annotations

from typing import Any

from flask import Response, g, render_template

from evenhand.solver.certificate import not_promised
from evenhand.store.jobs import draws, evidence, visibility
from evenhand.store.jobs.tables import StoredDraw
from evenhand.store.rotas import amendments
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant import periods
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.own_part import OwnPart


@blueprint.get("/p/<link>/runs/<job_id>")
def run(link: str, job_id: str) -> str:
    with reading() as scope:
        part = OwnPart.of(scope, job := visibility.visible_job(scope, g.participant, job_id))
        return render_template(
            "participant/run.html",
            link=link,
            row=job.problem,
            part=part,
            amended=bool(amendments.since(scope, job)),
            not_promised=not_promised,
            now=scope.now,
        )


@blueprint.post("/p/<link>/runs/<job_id>/input")
@or_again(home)
def contribute(link: str, job_id: str) -> Any:
    with writing() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        name = visibility.name_in(scope, g.participant, job)
        draws.add_participant_input(scope, scope.get(StoredDraw, job.id), name, field("text"))
    return go("participant.home", link=link, saved="input")


@blueprint.get("/p/<link>/runs/<job_id>/check")
def check(link: str, job_id: str) -> str:
    with reading() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        if job.period_id and job.published_at:
            return periods.checked(scope, link, job.period_id)
        part = OwnPart.of(scope, job)
        checked = evidence.check(scope, job, part.name)
        return render_template(
            "participant/check.html",
            link=link,
            row=job.problem,
            part=part,
            findings=checked.findings,
            report=checked.report,
            key=scope.store.keyring.signing_key().public,
        )


@blueprint.get("/p/<link>/runs/<job_id>/receipt")
def receipt(link: str, job_id: str) -> Response:
    with reading() as scope:
        job = visibility.visible_job(scope, g.participant, job_id)
        content = evidence.receipt(scope, job, visibility.name_in(scope, g.participant, job))
    return transfers.download(content, "receipt", "json")
