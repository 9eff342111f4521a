"""The private link, which says who is acting."""

from __future__ import annotations

from flask import g, request

from evenhand.store.errors import NotFound
from evenhand.store.problems import links
from evenhand.store.rotas.requests import open_offers
from evenhand.web.context import site
from evenhand.web.pages.session import open_pages

blueprint = open_pages("participant")
blueprint.add_app_template_filter(open_offers.called)

_OF_ALL_PROBLEMS = {"participant.home", "participant.calendar", "participant.change_absence"}


@blueprint.before_request
def follow_link() -> None:
    arguments = request.view_args or {}
    purpose: links.Purpose = "feed" if "feed" in arguments else "link"
    g.holder = links.holder(site().store, arguments[purpose], purpose)
    if g.holder.whole and request.endpoint not in _OF_ALL_PROBLEMS:
        raise NotFound
    g.participant = g.holder.participant
    g.actor = links.actor_of(g.participant)
