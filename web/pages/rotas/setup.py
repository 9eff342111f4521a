"""A rota's settings: its periods, and how they are divided."""

from __future__ import annotations

from dataclasses import replace
from itertools import dropwhile, islice
from typing import Any

from flask import flash, render_template, request

from evenhand.solver.errors import BadInput
from evenhand.solver.recurrence import spans
from evenhand.solver.rota import Policy
from evenhand.store.accounts.tables import Role
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import rotas, scheduling
from evenhand.store.rotas.tables import Rota, RotaState
from evenhand.web import starters
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms, schedule_form
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.saving import saved

_DATES_SHOWN = 5
_STATES = {
    RotaState.ACTIVE: "The rota is running again. Duties that are still ahead are back on.",
    RotaState.PAUSED: "The rota is paused. Duties that had not begun are called off.",
    RotaState.ENDED: "The rota has ended.",
}


@blueprint.get("/problems/<problem_id>/rota")
def setup(problem_id: str) -> str:
    with reading() as scope:
        row, rota = scope.get(StoredProblem, problem_id), scope.find(Rota, problem_id)
        scope.require(Role.ORGANISER)
        problem = problems.version(scope, row).problem
        return render_template(
            "rotas/setup.html",
            row=row,
            rota=rota,
            settings=rotas.settings(scope, problem_id) if rota else starters.settings(problem),
            schedule=schedule_form.fields_of(problem.schedule, scope.now),
            missing=problem.unanswered,
            repeats=schedule_form.REPEATS,
        )


@blueprint.get("/rotas/preview")
def preview() -> str:
    """The next dates of the schedule in the query, as a piece of the form."""
    try:
        schedule = schedule_form.read(request.args)
    except BadInput as error:
        return render_template("rotas/preview.html", spans=[], fault=error.faults[0].message)
    with reading() as scope:
        rota = scope.find(Rota, request.args.get("rota", ""))
        coming = scheduling.coming(scope, rota, schedule) if rota else spans(schedule)
        first = list(islice(dropwhile(lambda span: span.end <= scope.now, coming), _DATES_SHOWN))
    return render_template("rotas/preview.html", spans=first, rota=rota)


@blueprint.post("/problems/<problem_id>/rota")
@or_again(setup)
def save(problem_id: str) -> Any:
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
        problem = problems.version(scope, row).problem
        breaks = problem.schedule.breaks if problem.schedule else ()
        problem = replace(
            problem, schedule=replace(schedule_form.read(request.form), breaks=breaks)
        )
        problems.require_unedited(scope, row, forms.whole("seen", 1))
        problems.revise(scope, row.id, Frozen.of(problem), row.version)
        rotas.configure(scope, row.id, _posted_settings())
        return saved(scope, problem_id, "The rota is saved.")


def _posted_settings() -> rotas.Settings:
    policy, drafts = forms.choice("policy", Policy), forms.optional_whole("draft_periods")
    return rotas.Settings(
        policy=policy,
        lead_hours=forms.whole("lead_hours"),
        review=bool(field("review")),
        draft_periods=drafts if drafts and policy is not Policy.LOTTERY else 0,
        members_see_group=bool(field("members_see_group")),
        approve_absences=bool(field("approve_absences")),
        approve_swaps=bool(field("approve_swaps")),
    )


@blueprint.post("/rotas/<problem_id>/state")
@or_again(setup)
def set_state(problem_id: str) -> Any:
    with writing() as scope:
        rota = rotas.set_state(scope, problem_id, forms.choice("state", RotaState))
    flash(_STATES[rota.state])
    return go("rotas.show", problem_id=problem_id)
