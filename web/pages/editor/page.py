"""Creating and editing a problem."""

from __future__ import annotations

from typing import Any

from flask import Response, flash, g, render_template, request, url_for

from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.solver.roster.rules.base import Rule
from evenhand.store.accounts.tables import Role
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables import Rota
from evenhand.store.rotas.views.grid import zone_of
from evenhand.web.context import reading, writing
from evenhand.web.pages.editor import meaning, public_holidays, rules, sentences
from evenhand.web.pages.editor.form import ProblemForm
from evenhand.web.pages.editor.rows import Row
from evenhand.web.pages.forms import field, go, once, or_again, whole
from evenhand.web.pages.rotas.saving import saved
from evenhand.web.pages.session import member_pages

blueprint = member_pages("editor")

_PEOPLE_AT_A_TIME = 3
_SENTENCE = "/editor/sentence/<any(items, people, rules, even, pins):table>"


@blueprint.get("/problems/new")
@blueprint.get("/problems/<problem_id>/edit")
def edit(problem_id: str | None = None) -> str:
    with reading() as scope:
        row = scope.get(StoredProblem, problem_id) if problem_id else None
        scope.require(Role.ORGANISER)
        problem = problems.version(scope, row).problem if row else None
        rota = scope.find(Rota, row.id) if row else None
    if request.form:
        form = ProblemForm.posted(request.form)
    else:
        form = ProblemForm.of(problem) if problem else ProblemForm()
        if request.args.get("sort") in form.rule_forms:
            form.top.rows("rules").append(Row.posted(request.args))
    dated = bool(problem and problem.schedule) or _speaks_of_days(form)
    if not dated and (field("add") == "people" or not form.top.rows("people")):
        form.top.rows("people").extend(Row() for _ in range(_PEOPLE_AT_A_TIME))
    else:
        form.add(field("add"))
    holidays_for = _holidays(form, problem, scope.now.year)
    return render_template(
        "editor/dated.html" if dated else "editor/plain.html",
        row=row,
        problem=problem,
        rota=rota,
        form=form,
        holidays_for=holidays_for,
    )


def _holidays(form: ProblemForm, problem: Problem | None, year: int) -> str:
    """Where the chooser is. One button opens it beside some dates, and the next fills them."""
    step, _, place = field("add").partition(" ")
    if step == "choose-holidays":
        timezone = zone_of(problem) if problem else ""
        form.top.tables["holidays"] = [public_holidays.chooser(timezone, year)]
        return place
    if step == "fill-holidays":
        try:
            form.fill_with_holidays(place)
        except BadInput as error:
            g.faults = error.faults
            return place
    return ""


@blueprint.app_template_global()
def editor_with(problem_id: str, rule: Rule) -> str:
    """The address of the editor with one more rule, filled in and not yet saved."""
    fields: dict[str, Any] = {
        name: texts for name, texts in rules.row_of(rule).cells.items() if any(texts)
    }
    return url_for("editor.edit", problem_id=problem_id, _anchor="offered", **fields)


def _speaks_of_days(form: ProblemForm) -> bool:
    """A file can give days and rules before there is a schedule for them."""
    people = form.uses("people", "from", "until", "away", "unavailable", "carried", "wishes")
    steered = any(form.top.rows(table) for table in ("rules", "even", "pins"))
    return people or steered or form.uses("items", "when", "for", "min", "max")


@blueprint.get(_SENTENCE)
@blueprint.post(_SENTENCE)
def sentence(table: str) -> Response:
    """How one row of a form reads: the one at `position`, or else the first."""
    form = ProblemForm(Row.posted(request.values))
    row = form.top.at(f"{table}[{request.args.get('position', 0)}]") or Row()
    return Response(sentences.row_sentence(form, table, row), mimetype="text/plain")


@blueprint.post("/problems/new")
@or_again(edit)
def create() -> Any:
    if field("add"):
        return edit()
    form = ProblemForm.posted(request.form)
    meaning.spell_out(form.top)
    frozen = Frozen.of(form.problem())
    with writing() as scope:
        problem_id = once(scope, lambda: problems.create(scope, frozen).id)
    flash("Saved. Next, send each person their link so that they can say what they prefer.")
    return go("problems.show", problem_id=problem_id)


@blueprint.post("/problems/<problem_id>/edit")
@or_again(edit)
def save(problem_id: str) -> Any:
    if field("add"):
        return edit(problem_id)
    form = ProblemForm.posted(request.form)
    meaning.spell_out(form.top)
    with writing() as scope:
        row = scope.get(StoredProblem, problem_id)
        scope.require(Role.ORGANISER)
        problems.require_unedited(scope, row, whole("seen", 1))
        base = problems.version(scope, row, whole("base", 1)).problem
        problem = form.problem(base, problems.version(scope, row).problem)
        renamed = {
            sort: names for sort in ("people", "items") if (names := form.changed_names(sort))
        }
        problems.revise(scope, row.id, Frozen.of(problem), row.version, renamed)
        unstarted = problem.has_dates and problem.schedule and not scope.find(Rota, row.id)
        answer = saved(scope, problem_id)
    return go("rotas.setup", problem_id=problem_id) if unstarted else answer
