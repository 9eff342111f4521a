"""Choosing reminders and digests: an organiser for a rota, and a participant for themselves."""

from __future__ import annotations

from typing import Any

from flask import flash, g, render_template

from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.notices import preferences, reminders
from evenhand.store.notices.preferences import Preferences
from evenhand.store.notices.tables import ORGANISERS
from evenhand.store.people import addresses
from evenhand.store.rotas.tables import Rota
from evenhand.web.context import reading, site, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.participant.link import blueprint as by_link
from evenhand.web.pages.session import member_pages

blueprint = member_pages("notices")

_HOUR, _DAY = 60, 24 * 60
_AHEAD = {
    15: "15 minutes",
    _HOUR: "1 hour",
    3 * _HOUR: "3 hours",
    12 * _HOUR: "12 hours",
    _DAY: "1 day",
    2 * _DAY: "2 days",
    3 * _DAY: "3 days",
    7 * _DAY: "1 week",
    14 * _DAY: "2 weeks",
}


@blueprint.get("/rotas/<problem_id>/notices")
def for_rota(problem_id: str) -> str:
    with reading() as scope:
        return _form(scope, "notices/rota.html", problem_id, ORGANISERS)


@blueprint.post("/rotas/<problem_id>/notices")
@or_again(for_rota)
def save_for_rota(problem_id: str) -> Any:
    with writing() as scope:
        reminders.choose(scope, problem_id, _chosen())
    flash("Saved.")
    return go("notices.for_rota", problem_id=problem_id)


@by_link.get("/p/<link>/notices")
def own_notices(link: str) -> str:
    with reading() as scope:
        own = g.participant.problem_id, g.participant.person_id
        return _form(scope, "notices/own.html", *own, link=link)


@by_link.post("/p/<link>/notices")
@or_again(own_notices)
def save_own_notices(link: str) -> Any:
    with writing() as scope:
        reminders.choose(scope, g.participant.problem_id, _chosen(), g.participant)
    return go("participant.own_notices", link=link, saved=1)


@by_link.post("/p/<link>/address")
@or_again(own_notices)
def propose_address(link: str) -> Any:
    email = texts.email("email", field("email"))
    addresses.limit_mail(site().store, g.participant)
    with writing() as scope:
        addresses.propose(scope, g.holder, email)
    return go("participant.own_notices", link=link, asked=1)


def _chosen() -> Preferences:
    return Preferences(forms.optional_whole("reminder_minutes"), bool(field("digests")))


def _form(scope: Scope, template: str, rota_id: str, person_id: str, **more: str) -> str:
    row, wanted = (
        scope.get(Rota, rota_id).problem,
        preferences.of_everyone(scope, rota_id)[person_id],
    )
    own = {minutes: f"{minutes:,} minutes"} if (minutes := wanted.reminder_minutes) else {}
    ahead = [(number, f"{text} before") for number, text in sorted((own | _AHEAD).items())]
    return render_template(
        template,
        row=row,
        wanted=wanted,
        times=[("", "No reminders"), *ahead],
        sends_mail=scope.store.sends_mail,
        **more,
    )
