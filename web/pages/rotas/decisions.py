"""An organiser's answers to repairs, swaps and absences."""

from __future__ import annotations

from typing import Any

from flask import flash

from evenhand.store.rotas import repairs
from evenhand.store.rotas.requests import absences, offers
from evenhand.web.context import writing
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.calendar import show


@blueprint.post("/rotas/<problem_id>/repairs/<repair_id>")
@or_again(show)
def decide_repair(problem_id: str, repair_id: str) -> Any:
    with writing() as scope:
        (repairs.accept if field("yes") else repairs.dismiss)(scope, repair_id)
    flash("The rota is repaired." if field("yes") else "The rota is left as it was.")
    return go("rotas.show", problem_id=problem_id)


@blueprint.post("/rotas/<problem_id>/offers/<offer_id>")
@or_again(show)
def decide_swap(problem_id: str, offer_id: str) -> Any:
    with writing() as scope:
        offers.decide(scope, offer_id, bool(field("yes")))
    flash("The swap is made." if field("yes") else "The swap is refused.")
    return go("rotas.show", problem_id=problem_id)


@blueprint.post("/rotas/<problem_id>/absences/<request_id>")
@or_again(show)
def decide_absence(problem_id: str, request_id: str) -> Any:
    with writing() as scope:
        absences.decide(scope, request_id, bool(field("yes")))
    flash("The absence is approved." if field("yes") else "The absence is refused.")
    return go("rotas.show", problem_id=problem_id)
