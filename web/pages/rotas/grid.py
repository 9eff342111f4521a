"""The grid of people and days, and the downloads of what it shows."""

from __future__ import annotations

from collections.abc import Iterable
from datetime import date
from itertools import chain, count

from flask import Response, render_template, request

from evenhand.formats.faults import Invalid
from evenhand.formats.fields import read_date
from evenhand.solver.errors import BadInput
from evenhand.store.database import Scope
from evenhand.store.rotas.corrections import assignments
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.views import exports, ledgers
from evenhand.store.rotas.views import grid as grids
from evenhand.store.rotas.views.grid import Grid
from evenhand.web import transfers
from evenhand.web.context import reading
from evenhand.web.pages.forms import or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.pages.rotas.todo import Behind, progress, working
from evenhand.web.pages.rotas.view import View


@blueprint.get("/rotas/<problem_id>/grid")
def grid(problem_id: str) -> str:
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        view, rota = View.of(scope, directory), directory.rota
        shown = _asked(scope, directory, view)
        return render_template(
            "rotas/grid.html",
            rota=rota,
            problem=directory.problem,
            view=view,
            grid=shown,
            codes=abbreviations(shown.cover),
            balances=ledgers.balances(scope, rota),
            last=assignments.last(scope, rota),
            behind=Behind.of(scope, rota, view.today),
            working=working(scope, rota),
            state=progress(scope, rota),
        )


@blueprint.get("/rotas/<problem_id>/download")
def download(problem_id: str) -> str:
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        view = View.of(scope, directory)
        return render_template("rotas/download.html", rota=directory.rota, view=view)


@blueprint.get("/rotas/<problem_id>/duties/export")
@or_again(download)
def export_duties(problem_id: str) -> Response:
    with reading() as scope:
        directory = Directory.of(scope, problem_id)
        view = View.of(scope, directory)
        first, last = _day("from", view.window.first), _day("until", view.window.last)
        found = grids.between(scope, directory, first, last).narrowed_to(view.who)
    return transfers.download_tables(exports.tables(found), f"{view.title} {first} {last}")


def abbreviations(names: Iterable[str]) -> dict[str, str]:
    """A few letters for each name, and never the same for two: `N` for Night, `SF`, `Ba`, `Bi`."""
    codes: dict[str, str] = {}
    for name in names:
        initials = "".join(word[0] for word in name.split()[:3]).upper()
        longer = (initials[:-1] + name.split()[:3][-1][:n].capitalize() for n in (2, 3))
        tries = chain([initials], longer, (f"{initials}{n}" for n in count(2)))
        codes[name] = next(code for code in tries if code not in codes.values())
    return codes


def _asked(scope: Scope, directory: Directory, view: View) -> Grid:
    whole = grids.between(scope, directory, view.window.first, view.window.last)
    return whole.narrowed_to(view.who)


def _day(name: str, otherwise: date) -> date:
    try:
        return read_date(request.args.get(name) or str(otherwise))
    except Invalid as invalid:
        raise BadInput.at(name, str(invalid)) from None
