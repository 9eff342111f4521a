"""Starting a run, watching it, and its certificate."""

from __future__ import annotations

import json
from datetime import timedelta
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.formats.allocation import read_allocation_file
from evenhand.formats.export import result_tables
from evenhand.solver import explanation
from evenhand.solver.certificate import not_promised
from evenhand.solver.draw import Source
from evenhand.solver.errors import BadInput
from evenhand.solver.plan import Task
from evenhand.store import health
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.jobs import draws, jobs, reviews
from evenhand.store.jobs.tables import Job, Status, StoredDraw
from evenhand.store.problems import problems
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import amendments
from evenhand.store.stories import stories
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages import certificate, forms
from evenhand.web.pages import problems as problem_pages
from evenhand.web.pages.aftermath import Aftermath
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("runs")


@blueprint.post("/problems/<problem_id>/runs")
@or_again(problem_pages.show)
def start(problem_id: str) -> Any:
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
        job = jobs.submit(scope, row, _request(scope, row))
    return go("runs.show", job_id=job.id)


def _request(scope: Scope, row: StoredProblem) -> jobs.Request:
    task = Task.CHECK if "check" in request.args else forms.choice("purpose", Task)
    method, guarantee = field(f"{task}_method") or None, field("guarantee") or None
    if task is Task.CHECK:
        if (file := transfers.uploaded("allocation")) is None:
            raise BadInput.at("allocation", "Choose the file that holds the allocation.")
        owners = read_allocation_file(problems.version(scope, row).problem, file)
        return jobs.Request(task, guarantee=guarantee, owners=owners)
    if task is not Task.LOTTERY:
        return jobs.Request(task, method, guarantee, bool(field("best_effort")))

    source, time, value = forms.choice("source", Source), None, None
    if source is Source.PARTICIPANTS:
        time = scope.now + timedelta(hours=min(forms.whole("deadline", 1), 10_000))
    elif source is Source.PUBLIC:
        time, value = forms.moment("public_time"), field("public_value")
    return jobs.Request(
        task, method, source=source, time=time, public_value=value, reason=field("reason")
    )


@blueprint.get("/runs/<job_id>")
def show(job_id: str) -> str:
    with reading() as scope:
        job = scope.get(Job, job_id)
        problem, draw = (
            jobs.frozen_problem(scope.session, job).problem,
            scope.find(StoredDraw, job.id),
        )
        shown: dict[str, Any] = {
            "job": job,
            "problem": problem,
            "state": _state(scope, job),
            "missing": problem.unanswered,
            "amended": amendments.since(scope, job),
            "draw": draw,
            "inputs": draws.inputs(scope.session, draw) if draw else [],
            "draws": draws.of_problem(scope, job.problem_id) if draw and not job.period_id else [],
            "aftermath": Aftermath.of(scope, job),
            "now": scope.now,
        }
        if job.status is not Status.SUCCEEDED:
            unattended = job.status is Status.QUEUED and not health.live_workers(scope.store)
            return render_template("runs/status.html", unattended=unattended, **shown)

        result = jobs.result(scope, job)
        page = certificate.people_page(result, request.args.get("people", ""))
        return render_template(
            "runs/certificate.html",
            result=result,
            verdict=explanation.verdict(result.certificate),
            not_promised=not_promised(problem),
            page=page,
            cards=certificate.cards(result, page.people),
            dated=certificate.dated_duties(result),
            heat_maps=certificate.heat_maps(result.lottery, page.people) if result.lottery else [],
            told=stories.so_far(scope, job, problem.seed),
            replaces=reviews.to_replace(scope, job),
            reviews=reviews.of_job(scope, job),
            can_reject=reviews.can_reject(scope, job),
            obstacle=reviews.obstacle(scope, job),
            seal=_seal(jobs.record(scope, job)),
            **shown,
        )


def _seal(record: bytes) -> dict[str, Any]:
    data = json.loads(record)
    return {name: data[name] for name in ("software", "public_key", "log")}


def _state(scope: Scope, job: Job) -> str:
    """Changes whenever the page should."""
    draw = scope.find(StoredDraw, job.id) if job.status is Status.WAITING else None
    return f"{job.status} {len(draws.inputs(scope.session, draw)) if draw else 0}"


@blueprint.get("/runs/<job_id>/state")
def state(job_id: str) -> Response:
    with reading() as scope:
        return Response(_state(scope, scope.get(Job, job_id)), mimetype="text/plain")


@blueprint.post("/runs/<job_id>/cancel")
@or_again(show)
def cancel(job_id: str) -> Any:
    with writing() as scope:
        jobs.cancel(scope, job_id, field("reason"))
    return go("runs.show", job_id=job_id)


@blueprint.post("/runs/<job_id>/public-value")
@or_again(show)
def give_public_value(job_id: str) -> Any:
    with writing() as scope:
        draws.add_public_value(scope, job_id, field("value"))
    return go("runs.show", job_id=job_id)


@blueprint.post("/runs/<job_id>/review")
@or_again(show)
def review(job_id: str) -> Any:
    with writing() as scope:
        job = reviews.review(scope, job_id, field("verdict") == "approved", field("comment"))
    flash(f"The certificate is {job.review}.")
    return go("runs.show", job_id=job_id)


@blueprint.post("/runs/<job_id>/publish")
@or_again(show)
def publish(job_id: str) -> Any:
    with writing() as scope:
        reviews.publish(scope, job_id, field("reason"))
    flash("Published. Each person now sees their part through their own link.")
    return go("runs.show", job_id=job_id)


@blueprint.get("/runs/<job_id>/<any(record, export):what>")
def download(job_id: str, what: str) -> Response:
    with reading() as scope:
        job = scope.get(Job, job_id)
        if what == "record":
            return transfers.download(jobs.record(scope, job), f"{job.problem.name} record", "json")
        return transfers.download_tables(result_tables(jobs.result(scope, job)), job.problem.name)
