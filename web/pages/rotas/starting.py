"""Starting a rota from a template."""

from __future__ import annotations

import re
from collections.abc import Mapping
from datetime import timedelta
from typing import Any

from flask import abort, flash, render_template, request
from werkzeug.datastructures import MultiDict

from evenhand.formats.document import read_document
from evenhand.formats.document_out import write_schedule
from evenhand.formats.faults import Faults
from evenhand.formats.fields import read_date
from evenhand.formats.lists import split_list
from evenhand.formats.names import tidy
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.problem import Problem
from evenhand.solver.roster.rules import KINDS
from evenhand.solver.roster.rules.base import ParameterType
from evenhand.solver.zones import time_zones, zone
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope
from evenhand.store.problems import links, problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.rotas import rotas
from evenhand.web import starters
from evenhand.web.context import reading, site, writing
from evenhand.web.pages import forms, schedule_form
from evenhand.web.pages.editor import pasting
from evenhand.web.pages.editor.tables import TABLES, as_list
from evenhand.web.pages.forms import field, go, once, or_again
from evenhand.web.pages.rotas.blueprint import blueprint
from evenhand.web.starters import STARTERS

_ADDRESS = re.compile(r"[\s,;<]*([^\s,;<>]*@[^\s,;<>]*)>?")


@blueprint.get("/rotas/new")
def choose_starter() -> str:
    with reading() as scope:
        scope.require(Role.ORGANISER)
    return render_template("rotas/starters.html", starters=STARTERS.values())


@blueprint.get("/rotas/new/<key>")
def fill_starter(key: str) -> str:
    starter = STARTERS.get(key) or abort(404)
    with reading() as scope:
        scope.require(Role.ORGANISER)
        first_day = starter.first_day(scope.now.date())
    document, problem = starter.document(), None
    if document["items"]:
        stand_ins = [str(n) for n in range(starter.fewest)]
        problem = _scheduled(document | {"people": stand_ins}, starter.schedule(first_day, "UTC"))
    return render_template(
        "rotas/starter.html",
        starter=starter,
        problem=problem,
        first_day=first_day,
        sends_mail=site().store.sends_mail,
    )


@blueprint.post("/rotas/new/<key>")
@or_again(fill_starter)
def start(key: str) -> Any:
    starter = STARTERS.get(key) or abort(404)
    people, addresses = _people(field("people"))
    schedule = starter.schedule(forms.read("start", read_date), field("timezone"))
    document = _chosen(starter.document()) | {"title": field("title"), "people": people}
    try:
        frozen = Frozen.of(_scheduled(document, schedule))
    except BadInput as error:
        raise BadInput(map(_at_field, error.faults)) from None
    starting = not field("edit")
    if starting and len(people) < starter.fewest:
        needs = f"As it stands, this rota takes at least {starter.fewest} people."
        raise BadInput.at("people", f"{needs} Add more, or change the details first.")
    with writing() as scope:
        problem_id = once(scope, lambda: _create(scope, frozen, addresses, starting))
    if not starting:
        return go("editor.edit", problem_id=problem_id)
    flash("The rota has started.")
    return go("rotas.show", problem_id=problem_id)


@blueprint.post("/examples/rota")
def load_example() -> Any:
    """It began last Monday, so that somebody is on now."""
    starter = STARTERS["housing-co-op"]
    timezone = field("timezone") if field("timezone") in time_zones() else "UTC"
    with writing() as scope:
        today = scope.now.astimezone(zone(timezone)).date()
        schedule = starter.schedule(today - timedelta(today.weekday()), timezone)
        frozen = Frozen.of(_scheduled(starters.example(), schedule))
        problem_id = once(scope, lambda: _create(scope, frozen, {}, starting=True))
    return go("rotas.show", problem_id=problem_id)


def _scheduled(document: dict[str, Any], schedule: Mapping[str, str]) -> Problem:
    checked = schedule_form.read(MultiDict(schedule))
    return read_document(document | {"schedule": write_schedule(checked)})


def _create(scope: Scope, frozen: Frozen, addresses: Mapping[str, str], starting: bool) -> str:
    row = problems.create(scope, frozen)
    if starting:
        rotas.configure(scope, row.id, starters.settings(frozen.problem))
    participants = links.issue(scope, row, frozen.problem.person_positions)
    links.set_addresses(scope, {participants[name]: address for name, address in addresses.items()})
    for name, address in addresses.items():
        links.send(scope, participants[name].id, address)
    return row.id


def _people(text: str) -> tuple[list[dict[str, Any]], dict[str, str]]:
    """The people, and the address of each who has one on their line."""
    lines, addresses = [], {}
    in_a_row = len(text.strip().splitlines()) == 1 and "@" not in text
    for line in split_list(text) if in_a_row else text.splitlines():
        lines.append(rest := _ADDRESS.sub("", line))
        if found := _ADDRESS.search(line):
            name = tidy("".join(row.text("name") for row in pasting.pasted_people(rest)))
            if not name:
                raise BadInput.at("people", f"Put a name before {found[1]}.")
            try:
                addresses[name] = texts.email("people", found[1])
            except BadInput as error:
                raise BadInput.at("people", f"{name}: {error.faults[0].message}") from None
    rows = pasting.pasted_people("\n".join(lines))
    return [TABLES["people"].entry(row, "", Faults()) for row in rows], addresses


def _chosen(document: dict[str, Any]) -> dict[str, Any]:
    """The template's chores that are ticked, with the rules that still apply, and any typed."""
    items = [item for item in document["items"] if item["name"] in request.form.getlist("chores")]
    gone = {n for item in document["items"] for n in _names(item)}.difference(*map(_names, items))
    rules = [kept for rule in document.get("rules", ()) if (kept := _without(rule, gone))]
    even = [tally for tally in document.get("even", ()) if tally not in list(gone)]
    typed = pasting.pasted_items(field("chores") if not document["items"] else "", "effort")
    items += [TABLES["items"].entry(row, "", Faults()) for row in typed]
    return document | {"items": items, "rules": rules, "even": even}


def _names(item: Mapping[str, Any]) -> list[str]:
    return [item["name"], *item.get("categories", ())]


def _without(rule: Mapping[str, Any], gone: set[str]) -> dict[str, Any] | None:
    """A rule without some items and categories, or None if one of its lists had only those."""
    naming = {p.key for kind in KINDS for p in kind.parameters() if p.type is ParameterType.WHAT}
    left = {key: [n for n in as_list(rule[key]) if n not in gone] for key in naming & rule.keys()}
    return {**rule, **left} if all(left.values()) else None


def _at_field(fault: Fault) -> Fault:
    part = re.split(r"\W", fault.place)[0]
    return Fault({"items": "chores", "rules": "people"}.get(part, part), fault.message)
