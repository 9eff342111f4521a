"""Batches: uploading many problems, and following them."""

from __future__ import annotations

from typing import Any

from flask import Response, flash, g, render_template, request

from evenhand.formats.advice import without_advice
from evenhand.formats.options import File
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import counted
from evenhand.solver.plan import Task
from evenhand.solver.zones import time_zones
from evenhand.store.accounts.tables import Role
from evenhand.store.batches import batch_progress, batches, submissions
from evenhand.store.batches.submissions import Submission
from evenhand.store.batches.tables import Batch
from evenhand.store.imports import mappings
from evenhand.store.jobs import jobs
from evenhand.store.paging import Cursor
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms, schedule_form
from evenhand.web.pages.forms import cursor, field, go, or_again
from evenhand.web.pages.session import member_pages
from evenhand.web.pages.uploads import LAYOUT_CHOICES, render_form
from evenhand.web.pages.uploads.preview import Preview, files_sent

blueprint = member_pages("batches")


@blueprint.get("/batches")
def index() -> str:
    with reading() as scope:
        return render_template("batches/index.html", page=batch_progress.listing(scope, cursor()))


@blueprint.get("/batches/new")
def new() -> str:
    with reading() as scope:
        scope.require(Role.ORGANISER)
        return render_template(
            "batches/new.html",
            schedule=schedule_form.fields_of(None, scope.now) | {"repeat": "once"},
            repeats={"once": "Just once", **schedule_form.REPEATS},
            zones=time_zones(),
            layouts=LAYOUT_CHOICES,
        )


@blueprint.post("/batches/new")
@or_again(new)
def create() -> Any:
    with reading() as scope:
        scope.require(Role.ORGANISER)
    uploads = [
        File(upload.read(), upload.filename)
        for upload in request.files.getlist("problems")
        if upload.filename
    ]
    batches.check_count(len(uploads))
    if (task := forms.choice("purpose", Task)) is Task.CHECK:
        raise BadInput.at("purpose", "A batch solves, optimises or draws.")
    when = schedule_form.read(request.form) if field("when") == "later" else None
    options, recall = transfers.reading_options(), transfers.recall()
    entries = [Submission.of_file(file, options, recall) for file in uploads]
    with writing() as scope:
        batch_id = forms.once(
            scope,
            lambda: batches.create(scope, field("name"), entries, jobs.Request(task), when).id,
        )
    return go("batches.show", batch_id=batch_id)


@blueprint.get("/batches/<batch_id>")
def show(batch_id: str) -> str:
    with reading() as scope:
        progress = batch_progress.progress(
            scope, scope.get(Batch, batch_id), request.args.get("run")
        )
        runs = batch_progress.runs(scope, progress.batch, Cursor(limit=12)).rows
        return render_template(
            "batches/show.html",
            progress=progress,
            batch=progress.batch,
            runs=runs,
            plainly=without_advice,
        )


@blueprint.get("/batches/<batch_id>/state")
def state(batch_id: str) -> Response:
    with reading() as scope:
        progress = batch_progress.progress(
            scope, scope.get(Batch, batch_id), request.args.get("run")
        )
    return Response(str(progress.ended), mimetype="text/plain")


@blueprint.get("/batches/<batch_id>/export")
def export(batch_id: str) -> Response:
    with reading() as scope:
        progress = batch_progress.progress(
            scope, scope.get(Batch, batch_id), request.args.get("run")
        )
        return transfers.download_tables(
            batch_progress.tables(scope, progress), progress.batch.name
        )


@blueprint.post("/batches/<batch_id>/retry")
@or_again(show)
def retry(batch_id: str) -> Any:
    with reading() as scope:
        uploads = submissions.unread(scope, batch_id)
    read_again = {position: kept.read(transfers.recall()) for position, kept in uploads.items()}
    with writing() as scope:
        retried = batches.retry_failures(scope, batch_id, read_again)
    queued = (
        f"Queued again: {counted(retried.queued, 'file')}."
        if retried.queued
        else "Nothing was queued."
    )
    left = f" {counted(retried.left, 'file')} must be mended first." if retried.left else ""
    flash(queued + left)
    return go("batches.show", batch_id=batch_id)


@blueprint.get("/batches/<batch_id>/problems/<int:position>")
def mending(batch_id: str, position: int) -> str:
    with reading() as scope:
        entry, batch = batches.entry_to_mend(scope, batch_id, position), scope.get(Batch, batch_id)
    return render_form("batches/mend.html", row=None, batch=batch, entry=entry)


@blueprint.post("/batches/<batch_id>/problems/<int:position>")
@or_again(mending)
def mend(batch_id: str, position: int) -> Any:
    """As an upload, but starting from the file that the batch could not read."""
    with reading() as scope:
        batches.entry_to_mend(scope, batch_id, position)
        if kept := submissions.unread(scope, batch_id, position).get(position):
            g.kept_files = {"file": kept.file}
    g.read = preview = Preview(None)
    preview.read_request()
    if preview.questions or not preview.reading:
        return mending(batch_id, position), 422
    if not field("save"):
        return mending(batch_id, position)
    if request.files.get("file") and field("file_content"):
        raise BadInput.at("file", "This is another file. See how it was read, and then save it.")

    read, sheet = preview.reading, preview.sheet
    given = Submission(
        submissions.name_of(files_sent()["file"]), Frozen.of(read.problem), addresses=read.addresses
    )
    with writing() as scope:
        entry = batches.replace_entry(scope, batch_id, position, given)
        if sheet and sheet.fingerprint:
            row = scope.get(StoredProblem, entry.problem_id or "")
            mappings.remember(scope, row, sheet.fingerprint, sheet.memorable)
    flash(f"{entry.name} is mended.")
    return go("batches.show", batch_id=batch_id)


@blueprint.post("/batches/<batch_id>/problems/<int:position>/discard")
def discard(batch_id: str, position: int) -> Any:
    with writing() as scope:
        batches.discard_file(scope, batch_id, position)
    flash("The file is deleted.")
    return go("batches.show", batch_id=batch_id)


@blueprint.post("/batches/<batch_id>/stop")
def stop(batch_id: str) -> Any:
    with writing() as scope:
        batches.stop(scope, batch_id)
    flash("No further run will start.")
    return go("batches.show", batch_id=batch_id)
