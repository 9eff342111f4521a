"""The JSON API, under /api/v1."""

from __future__ import annotations

from apiflask import APIFlask

from evenhand.web.api import (
    accounts,
    audit,
    batches,
    docs,
    estates,
    jobs,
    notices,
    outbox,
    problems,
    rotas,
    stories,
)
from evenhand.web.api.access import PREFIX, RateLimit
from evenhand.web.context import Site
from evenhand.web.guards import csrf

__all__ = ["PREFIX", "install"]

_MODULES = (problems, jobs, estates, rotas, notices, batches, audit, accounts, outbox, stories)


def install(app: APIFlask, site: Site) -> None:
    app.extensions["rate_limit"] = RateLimit(site.requests_per_minute)
    for module in _MODULES:
        # A token is no cookie: another site cannot make a browser send it.
        app.register_blueprint(csrf.exempt(module.blueprint))
    docs.install(app)
