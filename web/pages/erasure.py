"""An admin's pages for erasing an archived problem, or the address of someone who has left."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template

from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import counted
from evenhand.store.accounts.tables import Role
from evenhand.store.erasure import addresses, problems
from evenhand.store.problems.problems import listing
from evenhand.store.problems.tables import StoredProblem
from evenhand.web.context import reading, writing
from evenhand.web.pages.forms import cursor, field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("erasure")


@blueprint.get("/settings/erasure")
def index() -> str:
    with reading() as scope:
        scope.require(Role.ADMIN)
        return render_template("erasure/index.html", page=listing(scope, cursor(), listed=False))


@blueprint.post("/settings/erasure")
@or_again(index)
def erase_address() -> Any:
    with writing() as scope:
        places = addresses.erase(scope, field("email"))
    flash(
        f"The address is erased from {counted(places, 'place')}."
        if places
        else "That address was not found here. Check its spelling."
    )
    return go("erasure.index")


@blueprint.get("/problems/<problem_id>/erase")
def confirm(problem_id: str) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ADMIN)
        obstacle = problems.obstacle(scope, row)
        return render_template("erasure/problem.html", row=row, obstacle=obstacle)


@blueprint.post("/problems/<problem_id>/erase")
@or_again(confirm)
def erase_problem(problem_id: str) -> Any:
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ADMIN)
        if not field("sure"):
            raise BadInput.at("sure", "Tick the box to say that it is to be erased for good.")
        problems.erase(scope, row.id)
    flash("It is erased.")
    return go("erasure.index")
