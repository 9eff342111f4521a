"""Rotas: setting one up, its table and balances, and its periods."""

from __future__ import annotations

import math
from fractions import Fraction
from typing import Any

from flask import Response, flash, render_template, request

from evenhand.store.database import Scope
from evenhand.store.paging import Cursor
from evenhand.store.problems import problems
from evenhand.store.problems.renames import Renames
from evenhand.store.rotas import amendments, chores, ledgers, rotas
from evenhand.store.rotas.ledgers import History
from evenhand.store.rotas.tables import Action, Period, Rota, RotaState
from evenhand.web import transfers
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.charts import BalanceChart, balance_chart
from evenhand.web.pages.forms import cursor, field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint

_PERIODS_ACROSS = 6


@blueprint.get("/rotas")
def index() -> str:
    with reading() as scope:
        candidates = problems.listing(scope, Cursor(limit=8)).rows
        unused = [row for row in candidates if not scope.find(Rota, row.id)]
        return render_template(
            "rotas/index.html", page=rotas.listing(scope, cursor()), unused=unused
        )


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
