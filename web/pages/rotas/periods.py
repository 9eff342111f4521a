"""A rota's periods and duties, and an organiser's changes to them."""

from __future__ import annotations

from datetime import datetime
from typing import Any

from flask import flash, render_template, request

from evenhand.formats.names import read_name
from evenhand.solver.roster.duties import Timing
from evenhand.store.problems import problems
from evenhand.store.rotas import amendments, duties, rotas
from evenhand.store.rotas.requests import swaps
from evenhand.store.rotas.tables import Action, Closure, Rota, StoredDraft, StoredPeriod
from evenhand.store.rotas.views import reasons
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections.options import OUTSIDER

_PERIODS_ACROSS = 6


@blueprint.get("/rotas/<problem_id>/periods")
def wall(problem_id: str) -> str:
    with reading() as scope:
        rota = scope.get(Rota, problem_id)
        problem = problems.version(scope, rota.problem).problem
        stretch = rotas.stretch(scope, rota, _PERIODS_ACROSS, request.args.get("from", type=int))
        shown = (period for period in stretch.periods if period.closure is not Closure.REPLACED)
        held = {period: duties.of_period(scope, period) for period in shown}
        columns = {p: duties.bundles(problem.person_positions, found) for p, found in held.items()}
        return render_template(
            "rotas/wall.html",
            rota=rota,
            stretch=stretch,
            columns=columns,
            marks={p: {d.person: d.mark for d in found if d.mark} for p, found in held.items()},
            names=dict.fromkeys(name for bundles in columns.values() for name in bundles),
            now=scope.now,
        )


@blueprint.get("/periods/<period_id>")
def period(period_id: str) -> str:
    with reading() as scope:
        found = scope.get(StoredPeriod, period_id)
        return render_template(
            "rotas/period.html",
            period=found,
            rota=scope.get(Rota, found.rota_id),
            duties=duties.of_period(scope, found),
            undoable=amendments.undoable(found),
            can_retry=rotas.can_retry(scope, found),
        )


@blueprint.post("/periods/<period_id>/amendments")
@or_again(period)
def amend(period_id: str) -> Any:
    _amend(period_id)
    return go("rotas.period", period_id=period_id)


@blueprint.post("/periods/<period_id>/retry")
@or_again(period)
def retry(period_id: str) -> Any:
    with writing() as scope:
        rota_id = rotas.retry(scope, period_id).rota_id
    flash("The period will be divided afresh in a moment.")
    return go("rotas.show", problem_id=rota_id)


@blueprint.get("/duties/<duty_id>")
def duty(duty_id: str) -> str:
    with reading() as scope:
        found = duties.get(scope, duty_id)
        its_period = scope.get(StoredPeriod, str(found.period_id))
        rota = scope.get(Rota, its_period.rota_id)
        return render_template(
            "rotas/duty.html",
            rota=rota,
            problem=problems.version(scope, rota.problem).problem,
            period=its_period,
            duty=found,
            why=reasons.why(scope, duty_id),
            under_way=found.timing is Timing.CLOCK and found.start < scope.now < found.end,
            takers=[name for _, name in swaps.takers(scope, duty_id)],
            others=[
                other
                for other in duties.of_period(scope, its_period)
                if other.status.open and other.person_id not in (None, found.person_id)
            ],
            undoable=[a for a in amendments.undoable(its_period) if found.position in a.positions],
        )


@blueprint.get("/drafts/<draft_id>/duties/<int:position>")
def drafted(draft_id: str, position: int) -> str:
    with reading() as scope:
        found = duties.get_drafted(scope, draft_id, position)
        rota = scope.get(Rota, scope.get(StoredDraft, draft_id).rota_id)
        return render_template(
            "rotas/drafted.html",
            rota=rota,
            problem=problems.version(scope, rota.problem).problem,
            duty=found,
            why=reasons.why_drafted(scope, found),
        )


@blueprint.post("/duties/<duty_id>")
@or_again(duty)
def change_duty(duty_id: str) -> Any:
    with reading() as scope:
        found = duties.get(scope, duty_id)
    return go("rotas.show", problem_id=_amend(str(found.period_id)), date=found.day)


def _local(name: str) -> datetime | None:
    """A time on the rota's own clock."""
    return forms.moment(name).replace(tzinfo=None) if field(name) else None


def _amend(period_id: str) -> str:
    """Make the change that the form asks for, and give the rota's id."""
    how, _, other = field("with").partition(":")
    change = amendments.Change(
        action=forms.choice("action", Action),
        chore=forms.optional_whole("chore"),
        to=other if how == "person" else None,
        other_chore=int(other) if how == "chore" and other.isdecimal() and len(other) < 9 else None,
        start=_local("from"),
        end=_local("until"),
        outsider=forms.read("outsider", read_name) if how == OUTSIDER else None,
        reason=field("reason") or None,
        amendment=forms.optional_whole("amendment"),
    )
    with writing() as scope:
        found = scope.get(StoredPeriod, period_id)
        if (seen := forms.optional_whole("seen")) is not None:
            amendments.require_unchanged(found, seen)
        description = amendments.amend(scope, period_id, change).description
    flash(description)
    return found.rota_id
