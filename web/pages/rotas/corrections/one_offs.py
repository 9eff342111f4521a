"""A duty that is needed just once."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, TypeVar

from flask import flash, redirect, render_template

from evenhand.formats.amounts import read_effort
from evenhand.formats.fields import read_date
from evenhand.formats.names import read_name
from evenhand.formats.roster.days import read_time
from evenhand.store.rotas.corrections import one_offs
from evenhand.store.rotas.corrections.one_offs import OneOff
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.editor.days import read_length
from evenhand.web.pages.forms import field, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.corrections.options import OUTSIDER
from evenhand.web.pages.rotas.corrections.overview import to_correct
from evenhand.web.pages.rotas.view import View

T = TypeVar("T")


@blueprint.get("/rotas/<problem_id>/one-off")
def one_off(problem_id: str) -> str:
    with reading() as scope:
        directory = to_correct(scope, problem_id)
        return render_template(
            "rotas/corrections/one_off.html",
            rota=directory.rota,
            problem=directory.problem,
            view=View.of(scope, directory),
        )


@blueprint.post("/rotas/<problem_id>/one-off")
@or_again(one_off)
def add_one_off(problem_id: str) -> Any:
    with writing() as scope:
        view = View.of(scope, to_correct(scope, problem_id))
        duty = OneOff(
            name=forms.read("name", read_name),
            day=forms.read("date", read_date),
            at=_optional("at", read_time),
            minutes=_optional("minutes", read_length),
            effort=_optional("effort", read_effort),
            person=view.people.get(field("person")),
            outsider=forms.read("outsider", read_name) if field("person") == OUTSIDER else None,
        )
        effect = one_offs.add(scope, problem_id, duty, field("reason"))
    flash(effect.description)
    return redirect(view.address("rotas.grid", date=duty.day, person=None), 303)


def _optional(name: str, reader: Callable[[str], T]) -> T | None:
    return forms.read(name, reader) if field(name).strip() else None
