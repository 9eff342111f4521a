"""Breaks: days with no duties."""

from __future__ import annotations

from typing import Any

from flask import flash, render_template, request

from evenhand.formats.faults import Invalid
from evenhand.formats.fields import read_date
from evenhand.solver.errors import BadInput
from evenhand.solver.phrases import counted
from evenhand.store.errors import Conflict
from evenhand.store.rotas.corrections import breaks as rota_breaks
from evenhand.store.rotas.views.grid import today_in
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.editor.sentences import days_phrase
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections.overview import to_correct


@blueprint.get("/rotas/<problem_id>/breaks")
def breaks(problem_id: str) -> str:
    with reading() as scope:
        directory = to_correct(scope, problem_id)
        return render_template(
            "rotas/corrections/breaks.html",
            rota=directory.rota,
            breaks=rota_breaks.listing(scope, directory.rota),
            today=today_in(directory.problem, scope.now),
        )


@blueprint.get("/rotas/<problem_id>/breaks/effect")
def break_effect(problem_id: str) -> str:
    """What the break in the query would call off, as a piece of the form."""
    with reading() as scope:
        rota = to_correct(scope, problem_id).rota
        try:
            first, last = (read_date(request.args.get(name, "")) for name in ("from", "until"))
            affected = rota_breaks.affected(scope, rota, first, last)
        except (Invalid, BadInput):
            return ""
    return render_template("rotas/corrections/_called_off.html", duties=affected)


@blueprint.post("/rotas/<problem_id>/breaks")
@or_again(breaks)
def add_break(problem_id: str) -> Any:
    with writing() as scope:
        to_correct(scope, problem_id)
        first, last = forms.read("from", read_date), forms.read("until", read_date)
        called_off = rota_breaks.add(scope, problem_id, first, last)
    duties = counted(len(called_off), "published duty is", "published duties are")
    flash("The break is saved." + (f" {duties} called off." if called_off else ""))
    return go("rotas.breaks", problem_id=problem_id)


@blueprint.post("/rotas/<problem_id>/breaks/remove")
@or_again(breaks)
def remove_break(problem_id: str) -> Any:
    with writing() as scope:
        stated = rota_breaks.listing(scope, to_correct(scope, problem_id).rota)
        position = forms.whole("position")
        if position >= len(stated) or days_phrase(stated[position]) != field("said"):
            raise Conflict("The breaks have changed since that page was shown. Check them again.")
        rota_breaks.remove(scope, problem_id, position)
    flash(
        "The break is over. The duties that it called off are back on, if they are still ahead. "
        "To fill a period that was published during it, use Divide again."
    )
    return go("rotas.breaks", problem_id=problem_id)
