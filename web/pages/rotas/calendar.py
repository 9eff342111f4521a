"""Rotas: setting one up, its table and balances, and its periods."""

from __future__ import annotations

import math
from dataclasses import replace
from fractions import Fraction
from itertools import dropwhile, islice
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.formats.schedule import time_zones
from evenhand.solver.errors import BadInput
from evenhand.solver.recurrence import spans
from evenhand.solver.rota import Policy
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.paging import Cursor
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.renames import Renames
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas import amendments, chores, ledgers, periods, rotas
from evenhand.store.rotas.ledgers import History
from evenhand.store.rotas.tables import Action, Period, Rota, RotaState
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms, schedule_form
from evenhand.web.pages.charts import BalanceChart, balance_chart
from evenhand.web.pages.forms import cursor, field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("rotas")

_PERIODS_ACROSS, _DATES_SHOWN = 6, 5


@blueprint.get("/rotas")
def index() -> str:
    with reading() as scope:
        candidates = problems.listing(scope, Cursor(limit=8)).rows
        unused = [row for row in candidates if not scope.find(Rota, row.id)]
        return render_template(
            "rotas/index.html", page=rotas.listing(scope, cursor()), unused=unused
        )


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
            settings=rotas.settings(scope, problem_id),
            schedule=schedule_form.fields_of(problem.schedule, scope.now),
            missing=problem.unanswered,
            repeats=schedule_form.REPEATS,
            zones=time_zones(),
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
        coming = periods.coming(scope, rota, schedule) if rota else spans(schedule)
        first = list(islice(dropwhile(lambda span: span.end <= scope.now, coming), _DATES_SHOWN))
    return render_template("rotas/preview.html", spans=first, rota=rota)


@blueprint.post("/problems/<problem_id>/rota")
@or_again(setup)
def save(problem_id: str) -> Any:
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
        problem = replace(
            problems.version(scope, row).problem, schedule=schedule_form.read(request.form)
        )
        problems.require_unedited(scope, row, forms.whole("seen", 1))
        problems.revise(scope, row.id, Frozen.of(problem), row.version)
        policy, lead = forms.choice("policy", Policy), forms.whole("lead_hours")
        rotas.configure(scope, row.id, rotas.Settings(policy, lead, bool(field("review"))))
    flash("The rota is saved.")
    return go("rotas.show", problem_id=problem_id)


@blueprint.get("/rotas/<problem_id>")
def show(problem_id: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        problem = problems.version(scope, rota.problem).problem
        history = ledgers.history(scope, rota)  # First: it loads periods without their amendments.
        stretch = rotas.stretch(scope, rota, _PERIODS_ACROSS, request.args.get("from", type=int))
        renames = Renames.of(scope, rota.id)
        columns = [(period, chores.bundles(period, renames)) for period in stretch.periods]
        return render_template(
            "rotas/show.html",
            rota=rota,
            problem=problem,
            stretch=stretch,
            columns=columns,
            stranded={
                p.id: chores.stranded(p, problem, renames, scope.now) for p in stretch.periods
            },
            names=list(
                dict.fromkeys(
                    [*problem.person_positions, *(n for _, held in columns for n in held)]
                )
            ),
            history=history,
            charts=_charts(history),
            state=_state(scope, rota),
            now=scope.now,
        )


def _charts(history: History) -> dict[str, BalanceChart]:
    """All to one scale, so that they can be compared."""
    furthest = max((abs(b) for balances in history.balances for b in balances.values()), default=0)
    reach = max(math.ceil(furthest), 3)
    return {
        s.name: balance_chart(
            [balances.get(s.name, Fraction(0)) for balances in history.balances], reach
        )
        for s in history.standings
    }


def _state(scope: Scope, rota: Rota) -> str:
    return " ".join(f"{state}:{count}" for state, count in rotas.counts(scope, rota).items())


@blueprint.get("/rotas/<problem_id>/state")
def state(problem_id: str) -> Response:
    with reading() as scope:
        return Response(_state(scope, scope.get(Rota, problem_id)), mimetype="text/plain")


@blueprint.post("/rotas/<problem_id>/state")
@or_again(show)
def set_state(problem_id: str) -> Any:
    with writing() as scope:
        rota = rotas.set_state(scope, problem_id, forms.choice("state", RotaState))
    flash(f"The rota is {rota.state}.")
    return go("rotas.show", problem_id=problem_id)


@blueprint.get("/rotas/<problem_id>/certificate")
def certificate(problem_id: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        history = ledgers.history(scope, rota)
        return render_template(
            "rotas/certificate.html",
            rota=rota,
            history=history,
            charts=_charts(history),
            now=scope.now,
        )


@blueprint.get("/rotas/<problem_id>/export")
def export(problem_id: str) -> Response:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        return transfers.download_tables(ledgers.tables(scope, rota), rota.problem.name)


@blueprint.get("/periods/<period_id>")
def period(period_id: str) -> str:
    with reading() as scope:
        found = scope.get(Period, period_id)
        rota, renames = scope.get(Rota, found.rota_id), Renames.of(scope, found.rota_id)
        latest = problems.version(scope, rota.problem).problem
        return render_template(
            "rotas/period.html",
            period=found,
            rota=rota,
            chores=chores.under_latest_names(found, renames),
            stranded=chores.stranded(found, latest, renames, scope.now),
            takers=amendments.available(scope, found),
            undoable=amendments.undoable(found),
            can_retry=rotas.can_retry(scope, found),
        )


@blueprint.post("/periods/<period_id>/amendments")
@or_again(period)
def amend(period_id: str) -> Any:
    how, _, other = field("with").partition(":")
    change = amendments.Change(
        action=forms.choice("action", Action),
        chore=forms.optional_whole("chore"),
        to=other if how == "person" else None,
        other_chore=int(other) if how == "chore" and other.isdecimal() and len(other) < 9 else None,
        amendment=forms.optional_whole("amendment"),
    )
    with writing() as scope:
        if (seen := forms.optional_whole("seen")) is not None:
            amendments.require_unchanged(scope.get(Period, period_id), seen)
        description = amendments.amend(scope, period_id, change).description
    flash(description)
    return go("rotas.period", period_id=period_id)


@blueprint.post("/periods/<period_id>/retry")
@or_again(period)
def retry(period_id: str) -> Any:
    with writing() as scope:
        rota_id = rotas.retry(scope, period_id).rota_id
    flash("The period will be allocated afresh in a moment.")
    return go("rotas.show", problem_id=rota_id)
