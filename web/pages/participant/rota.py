"""A participant's absences, ticks and calendar feed."""

from __future__ import annotations

from typing import Any

from flask import Response, g

from evenhand.formats.fields import read_date
from evenhand.solver.problem import Absence
from evenhand.store.problems import participation
from evenhand.store.rotas import amendments, duties
from evenhand.store.rotas.tables import Action
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint


@blueprint.post("/p/<link>/absences")
@or_again(home)
def change_absence(link: str) -> Any:
    absence = Absence(forms.read("from", read_date), forms.read("until", read_date))
    change = participation.remove_absence if field("remove") else participation.add_absence
    with writing() as scope:
        change(scope, g.participant, absence)
    return go("participant.home", link=link, saved="absence")


@blueprint.post("/p/<link>/periods/<period_id>")
@or_again(home)
def tick(link: str, period_id: str) -> Any:
    chore, amendment = forms.optional_whole("chore"), forms.optional_whole("amendment")
    change = amendments.Change(
        Action.UNDO if amendment else Action.DONE, chore, amendment=amendment
    )
    with writing() as scope:
        amendments.amend(scope, period_id, change, by=g.participant)
    return go("participant.home", link=link, _anchor=f"period-{period_id}")


@blueprint.get("/feed/<feed>.ics")
def calendar(feed: str) -> Response:
    with reading() as scope:
        return Response(duties.calendar(scope, g.participant), mimetype="text/calendar")
