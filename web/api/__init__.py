"""The JSON API, under /api/v1. The routes of every module in this package are registered."""

from __future__ import annotations

from apiflask import APIFlask

from evenhand.web.api import docs
from evenhand.web.api.access import PREFIX, RateLimit
from evenhand.web.blueprints import blueprints_in
from evenhand.web.context import Site
from evenhand.web.guards import csrf

__all__ = ["PREFIX", "install"]


def install(app: APIFlask, site: Site) -> None:
    app.extensions["rate_limit"] = RateLimit(site.requests_per_minute)
    for blueprint in blueprints_in(__name__):
        # A token is no cookie: another site cannot make a browser send it.
        app.register_blueprint(csrf.exempt(blueprint))
    docs.install(app)
