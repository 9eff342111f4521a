"""Every item with its photo."""

from __future__ import annotations

import re
from pathlib import PurePath
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.formats import photo
from evenhand.formats.faults import Invalid
from evenhand.formats.names import fold
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.estate.money import Currency
from evenhand.solver.phrases import counted
from evenhand.solver.problem import Item
from evenhand.store.accounts.tables import Role
from evenhand.store.estates import photos
from evenhand.store.problems import problems
from evenhand.store.problems.tables import StoredProblem
from evenhand.web.context import reading, writing
from evenhand.web.pages.estates.blueprint import blueprint
from evenhand.web.pages.forms import field, go, or_again

ITEMS_PER_PAGE = 50


@blueprint.get("/problems/<problem_id>/inventory")
def inventory(problem_id: str) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        problem, pictured = problems.version(scope, row).problem, photos.by_item(scope, row)
    wanted = fold(request.args.get("search", ""))
    found = [item for item in problem.items if wanted in fold(_described(item))]
    pages = range(1, (len(found) - 1) // ITEMS_PER_PAGE + 2)
    page = next((n for n in pages if n == request.args.get("page", type=int)), 1)
    return render_template(
        "estate/inventory.html",
        row=row,
        problem=problem,
        items=found[(page - 1) * ITEMS_PER_PAGE : page * ITEMS_PER_PAGE],
        page=page,
        pages=len(pages),
        photos=pictured,
        currency=Currency.of(problem),
    )


def _described(item: Item) -> str:
    return " ".join([item.name, item.note, *item.categories])


@blueprint.post("/problems/<problem_id>/inventory")
@or_again(inventory)
def set_photos(problem_id: str) -> Any:
    """One item's photo, or many that are named after their items. The good ones are kept."""
    with reading() as scope:
        problem = problems.version(scope, scope.get(StoredProblem, problem_id)).problem
        scope.require(Role.ORGANISER)
    names = {_bare(name): name for name in problem.item_positions}
    if len(names) < len(problem.items):  # Names that differ only in punctuation have to be exact.
        names = {}
    pictures: dict[str, photo.Picture | None] = {field("item"): None} if field("remove") else {}
    faults = []
    for upload in filter(None, request.files.getlist("photo")) if not pictures else ():
        stem = PurePath(upload.filename or "").stem
        try:
            name = field("item") or names.get(_bare(stem), stem)
            if name not in problem.item_positions:
                raise Invalid("No item has this name. Rename the file, or add it beside its item.")
            upload.seek(0)
            pictures[name] = photo.read_photo(upload.read())
        except Invalid as invalid:
            faults.append(Fault(upload.filename or "", str(invalid)))
    if not (pictures or faults):
        raise BadInput.at("photo", "Choose a photo.")
    with writing() as scope:
        photos.replace(scope, problem_id, pictures)
    if pictures and not field("item"):
        flash(f"{counted(len(pictures), 'photo')} added.")
    if faults:
        raise BadInput(faults)
    position = problem.item_positions.get(field("item"))
    view = {name: request.args.get(name) for name in ("search", "page")}
    anchor = None if position is None else f"item-{position}"
    return go("estates.inventory", problem_id=problem_id, _anchor=anchor, **view)


def _bare(name: str) -> str:
    """`oak_desk` names the Oak desk."""
    return re.sub(r"[\W_]+", "", fold(name))


@blueprint.get("/problems/<problem_id>/photos/<photo_id>")
def show_photo(problem_id: str, photo_id: str) -> Response:
    with reading() as scope:
        content = photos.content(scope, problem_id, photo_id, small="small" in request.args)
    # A photo never changes, but a shared cache must not hold it.
    headers = {"Cache-Control": "private, max-age=3600"}
    return Response(content, mimetype=photo.MEDIA_TYPE, headers=headers)
