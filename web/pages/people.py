"""Everyone in the organisation's rotas and lists, and which of them are the same person."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template, request

from evenhand.store.people import joining
from evenhand.web.context import reading, shown_link, writing
from evenhand.web.pages.forms import go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("people")


@blueprint.get("/people")
def index(link: str | None = None, **_: str) -> str:
    with reading() as scope:
        return render_template("people/index.html", people=joining.everyone(scope), shown=link)


@blueprint.post("/people/join")
@or_again(index)
def join() -> Any:
    with writing() as scope:
        joining.join(scope, request.form.getlist("participants"))
    flash("They are one person now: their absences are shared, and their duties kept apart.")
    return go("people.index")


@blueprint.post("/people/<participant_id>/part")
def part(participant_id: str) -> Any:
    with writing() as scope:
        joining.part(scope, participant_id)
    flash("They are two people now. The link that opened all their rotas no longer works.")
    return go("people.index")


@blueprint.post("/people/<participant_id>/link")
@or_again(index)
def show_link(participant_id: str) -> str:
    with writing() as scope:
        link = joining.link_of(scope, participant_id)
    return index(shown_link(link))


@blueprint.post("/people/<participant_id>/end-link")
def end_link(participant_id: str) -> Any:
    with writing() as scope:
        joining.end_link(scope, participant_id)
    flash("Their link to everything no longer works. Their next email will have a new one.")
    return go("people.index")
