"""Publishing drafts ahead of their time."""

from __future__ import annotations

from typing import Any

from flask import flash, redirect, render_template

from evenhand.formats.fields import read_date
from evenhand.solver.phrases import counted
from evenhand.store.rotas import drafts, duties, publishing
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.drafts import DraftPeriod
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections.overview import to_correct
from evenhand.web.pages.rotas.todo import progress, working
from evenhand.web.pages.rotas.view import View


@blueprint.get("/rotas/<problem_id>/publish")
def publish(problem_id: str) -> str:
    with reading() as scope:
        directory = to_correct(scope, problem_id)
        rota, day = directory.rota, View.of(scope, directory).window.day
        waiting = [
            DraftPeriod(period.span, duties.of_period(scope, period), period.flag, False, {})
            for period in openings.under_review(scope, rota)
        ]
        periods = waiting + drafts.periods(scope, rota)
        reached = [period for period in periods if period.span.first_day <= day]
        return render_template(
            "rotas/corrections/publish.html",
            rota=rota,
            periods=periods,
            chosen=reached[-1:] or periods[:1],
            reviewed=publishing.needs_review(scope, rota),
            working=working(scope, rota),
            state=progress(scope, rota),
        )


@blueprint.post("/rotas/<problem_id>/publish")
@or_again(publish)
def publish_through(problem_id: str) -> Any:
    with writing() as scope:
        view = View.of(scope, to_correct(scope, problem_id))
        periods = publishing.publish_through(scope, problem_id, forms.read("until", read_date))
    flash(f"{counted(periods, 'period is', 'periods are')} being published.")
    return redirect(view.address("rotas.grid"), 303)
