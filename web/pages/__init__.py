"""The server-rendered pages."""

from __future__ import annotations

from flask import Flask

from evenhand.web.guards import csrf
from evenhand.web.pages import (
    accounts,
    batches,
    editor,
    erasure,
    estates,
    filters,
    notices,
    outbox,
    participant,
    problems,
    review,
    rotas,
    runs,
    session,
    settings,
    uploads,
)

_MODULES = (
    accounts,
    problems,
    editor,
    uploads,
    estates,
    runs,
    review,
    rotas,
    batches,
    settings,
    erasure,
    notices,
    outbox,
)


def install(app: Flask) -> None:
    session.install(app)
    filters.install(app)
    for module in _MODULES:
        app.register_blueprint(module.blueprint)
    # These pages use no cookie. Their address is the secret that a forger would need.
    app.register_blueprint(csrf.exempt(participant.blueprint))
    app.register_blueprint(csrf.exempt(review.public))
    app.register_blueprint(rotas.sharing.public)
