"""The private link, which says who is acting."""

from __future__ import annotations

from flask import g, request

from evenhand.store.problems import links
from evenhand.web.context import site
from evenhand.web.pages.session import open_pages

blueprint = open_pages("participant")


@blueprint.before_request
def follow_link() -> None:
    arguments = request.view_args or {}
    purpose: links.Purpose = "feed" if "feed" in arguments else "link"
    g.participant = links.holder(site().store, arguments[purpose], purpose)
    g.actor = links.actor_of(g.participant)
