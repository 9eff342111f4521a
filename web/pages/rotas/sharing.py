"""The team link: one address at which anyone who has it can read the whole calendar."""

from __future__ import annotations

from typing import Any

from flask import Response, flash, g, render_template, request

from evenhand.store.problems.links import Purpose
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views import feeds, team
from evenhand.web.context import reading, root_url, site, writing
from evenhand.web.pages.forms import field, go
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.view import Calendar
from evenhand.web.pages.session import open_pages

public = open_pages("team")


@blueprint.post("/rotas/<problem_id>/team")
def change_team_link(problem_id: str) -> Any:
    with writing() as scope:
        (team.revoke if field("revoke") else team.issue)(scope, problem_id)
    flash("The team link no longer works." if field("revoke") else "The team link is ready.")
    return go("problems.show_links", problem_id=problem_id)


@public.before_request
def follow_link() -> None:
    arguments = request.view_args or {}
    purpose: Purpose = "feed" if "feed" in arguments else "link"
    g.actor, g.rota_id = team.holder(site().store, arguments[purpose], purpose)


@public.get("/team/<link>")
def calendar(link: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, g.rota_id)
        return render_template(
            "rotas/team.html",
            calendar=Calendar.asked(scope, rota),
            feed=f"{root_url()}/team/{team.secret(scope, rota, 'feed')}.ics",
        )


@public.get("/team/<link>/sheet")
def sheet(link: str) -> str:
    with reading() as scope:
        shown = Calendar.asked(scope, scope.get(Rota, g.rota_id))
    return render_template("rotas/sheet.html", calendar=shown, back="team.calendar")


@public.get("/team/<feed>.ics")
def feed(feed: str) -> Response:
    with reading() as scope:
        return Response(feeds.team(scope, scope.get(Rota, g.rota_id)), mimetype="text/calendar")
