"""Uploading a file, with a preview of how it was read before anything is stored."""

from __future__ import annotations

import base64
import binascii
from dataclasses import replace
from typing import Any

from flask import flash, g, render_template

from evenhand.formats import replacement
from evenhand.formats.mapping.table import LAYOUTS as DESCRIPTIONS
from evenhand.formats.options import File, Reading
from evenhand.formats.reader import read_problem
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Problem
from evenhand.store.accounts.tables import Role
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import field, go, or_again, whole
from evenhand.web.pages.session import member_pages

blueprint = member_pages("uploads")

LAYOUTS = [("", "Work it out"), *((key, text.capitalize()) for key, text in DESCRIPTIONS.items())]

_FILES = ("file", "items", "costs")


def _files() -> dict[str, File]:
    """What was just uploaded or pasted, or else what the page carried over from last time."""
    files = {}
    for name in _FILES:
        if upload := transfers.uploaded(name):
            files[name] = upload
        elif name == "file" and field("pasted").strip():
            files[name] = File(field("pasted").encode(), "Pasted cells")
        elif carried := field(f"{name}_content"):
            try:
                files[name] = File(base64.urlsafe_b64decode(carried), field(f"{name}_name"))
            except (binascii.Error, ValueError):
                continue
    return files


@blueprint.get("/problems/upload")
@blueprint.get("/problems/<problem_id>/upload")
def form(problem_id: str | None = None) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
    carried = {
        key: (f.name, base64.urlsafe_b64encode(f.content).decode()) for key, f in _files().items()
    }
    return render_template("problems/upload.html", row=row, carried=carried, layouts=LAYOUTS)


@blueprint.post("/problems/upload")
@blueprint.post("/problems/<problem_id>/upload")
@or_again(form)
def preview_or_save(problem_id: str | None = None) -> Any:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
        current = problems.version(scope, row).problem if row else None
    read = _read(current.title if current else None)
    g.read = read = _in_place_of(current, read) if current else read
    if not field("save"):
        return form(problem_id)

    frozen = Frozen.of(read.problem)
    with writing() as scope:
        saved = (
            problems.revise(scope, row.id, frozen, whole("seen", 1))
            if row
            else problems.create(scope, frozen)
        )
    flash("Saved.")
    return go("problems.show", problem_id=saved.id)


def _read(title: str | None) -> Reading:
    files = _files()
    if "file" not in files:
        raise BadInput.at("file", "Choose a file, or paste some cells.")
    options = replace(
        transfers.reading_options(), items=files.get("items"), costs=files.get("costs")
    )
    read = read_problem(files["file"], options)
    return replace(
        read,
        problem=replace(read.problem, title=read.problem.title or title or files["file"].title),
    )


def _in_place_of(current: Problem, read: Reading) -> Reading:
    """The reading as it would be stored, with a warning for all that is kept and all that goes."""
    problem, kept = read.problem, list[str]()
    if field("keep"):
        try:
            problem, kept = replacement.completed(problem, current)
        except BadInput as error:
            advice = "What the file leaves out cannot be kept. Edit the problem, or untick this."
            raise BadInput([Fault("keep", advice), *error.faults]) from None
    said = [f"Kept from the current version: {'; '.join(kept)}."] if kept else []
    said += replacement.losses(problem, current)
    return replace(
        read,
        problem=replace(problem, schedule=problem.schedule or current.schedule),
        warnings=(*read.warnings, *(Fault("", sentence) for sentence in said)),
    )
