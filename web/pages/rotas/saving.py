"""What any save of a problem answers."""

from __future__ import annotations

from flask import flash
from werkzeug import Response

from evenhand.solver.roster.explanations import words
from evenhand.store.database import Scope
from evenhand.store.rotas.corrections import mismatches
from evenhand.store.rotas.tables import Rota
from evenhand.web.pages.forms import go


def saved(scope: Scope, problem_id: str, what: str = "Saved.") -> Response:
    """For a rota, it says from when the save applies."""
    if (rota := scope.find(Rota, problem_id)) is None:
        flash(what)
        return go("problems.show", problem_id=problem_id)
    if (start := mismatches.applies_from(scope, rota)) is None:
        flash(f"{what} It applies at once.")
        return go("rotas.show", problem_id=problem_id)
    at = f" at {start:%H:%M}" if start.hour or start.minute else ""
    since = words.day(start.date()) + at
    flash(f"{what} It applies from {since}. Duties before then stay as they are.")
    return go("rotas.show", problem_id=problem_id, saved="yes")
