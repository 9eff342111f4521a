"""A participant's days away, and the days on which they are never free."""

from __future__ import annotations

from typing import Any

from flask import g, request

from evenhand.formats.faults import Faults
from evenhand.formats.fields import read_date
from evenhand.formats.roster.days import read_days
from evenhand.solver.problem import Days
from evenhand.store.errors import Conflict
from evenhand.store.problems import participation
from evenhand.store.rotas.requests import absences
from evenhand.web.context import writing
from evenhand.web.pages import forms
from evenhand.web.pages.editor.days import read_days_row
from evenhand.web.pages.editor.sentences import days_phrase
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.home import home
from evenhand.web.pages.participant.link import blueprint
from evenhand.web.pages.participant.overview import in_a_rota
from evenhand.web.pages.participant.rota import typed_days


@blueprint.post("/p/<link>/absences")
@or_again(home)
def change_absence(link: str) -> Any:
    absence = Days(forms.read("from", read_date), forms.read("until", read_date))
    with writing() as scope:
        me = in_a_rota(scope)
        if field("remove"):
            absences.remove(scope, me, absence)
            saved = "absence-removed"
        elif "back_on" in request.form:
            absences.shorten(scope, me, absence, forms.read("back_on", read_date))
            saved = "absence-shortened"
        else:
            saved = "absence" if absences.add(scope, me, absence) else "absence-waits"
    return go("participant.home", link=link, saved=saved)


@blueprint.post("/p/<link>/unavailable")
@or_again(home)
def add_unavailable(link: str) -> Any:
    place, faults = "unavailable[0]", Faults()
    entry = read_days_row(typed_days(), place, faults)
    faults.raise_any()
    days = read_days(place, entry, faults)
    if days == Days():
        faults.add(f"{place}.from", "Give the first and the last day.")
    faults.raise_any()
    with writing() as scope:
        before = participation.standing(scope, g.participant)[2].unavailable
        absences.set_unavailable(scope, g.participant, tuple(dict.fromkeys([*before, days])))
    return go("participant.home", link=link, saved="unavailable")


@blueprint.post("/p/<link>/unavailable/<int:position>/remove")
@or_again(home)
def remove_unavailable(link: str, position: int) -> Any:
    with writing() as scope:
        kept = list(participation.standing(scope, g.participant)[2].unavailable)
        if position >= len(kept) or days_phrase(kept.pop(position)) != field("said"):
            raise Conflict("Your days have changed since that page was shown. Check them again.")
        absences.set_unavailable(scope, g.participant, tuple(kept))
    return go("participant.home", link=link, saved="unavailable")
