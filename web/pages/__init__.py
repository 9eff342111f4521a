"""The server-rendered pages. The routes of every module in this package are registered."""

from __future__ import annotations

from flask import Flask

from evenhand.web.blueprints import blueprints_in
from evenhand.web.guards import csrf
from evenhand.web.pages import filters, participant, review, session


def install(app: Flask) -> None:
    session.install(app)
    filters.install(app)
    # These pages use no cookie. Their address is the secret that a forger would need.
    csrf.exempt(participant.blueprint)
    csrf.exempt(review.public)
    for blueprint in blueprints_in(__name__):
        app.register_blueprint(blueprint)
