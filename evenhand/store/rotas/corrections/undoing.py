"""Undoing an organiser's edits of the roster, the latest first."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from sqlalchemy import Select, delete, select

from evenhand.solver.problem import Problem
from evenhand.store.database import Scope
from evenhand.store.errors import Conflict
from evenhand.store.problems import problems
from evenhand.store.rotas import amendments, drafts, pins
from evenhand.store.rotas.books import allocation, openings
from evenhand.store.rotas.corrections import revising
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Amendment, Edit, Rota, StoredDraft, StoredPeriod

_MOST_KEPT = 50


@contextmanager
def recording(scope: Scope, directory: Directory, description: str) -> Iterator[Edit]:
    rota, version = directory.rota, directory.rota.problem.version
    edit = Edit(rota_id=rota.id, description=description, amendments=[], drafts={})
    yield edit
    edit.version = version + 1 if rota.problem.version > version else None
    scope.add(edit)
    scope.log("roster.edited", rota.id, change=description)
    old = scope.session.scalars(_edits(rota).with_only_columns(Edit.id).offset(_MOST_KEPT)).all()
    scope.session.execute(delete(Edit).where(Edit.id.in_(old)))


def keep_draft(edit: Edit, draft: StoredDraft) -> None:
    drafts.remember(edit, draft)
    edit.unpublished_from = min(edit.unpublished_from or draft.start, draft.start)


def last(scope: Scope, rota: Rota) -> str | None:
    """What `undo` would take back."""
    edit = _latest(scope, rota)
    return edit.description if edit else None


def undo(scope: Scope, rota_id: str) -> str:
    """Says what it took back."""
    directory = revising.steerable(scope, rota_id)
    if (edit := _latest(scope, directory.rota)) is None:
        raise Conflict("There is no edit to undo.")
    for id_ in edit.amendments:
        made = scope.get(Amendment, id_)
        amendments.undo(scope, directory, scope.get(StoredPeriod, made.period_id), made)
    for period in openings.under_review(scope, directory.rota):
        if period.start.isoformat() in edit.drafts:
            allocation.reopen(scope, directory, period)
    for draft in scope.session.scalars(drafts.rows_of(directory.rota)):
        drafts.put_back(edit, draft)
    if edit.version:
        revising.revise(scope, directory, _without(scope, directory, edit.version))
    directory.rota.forecast = None
    scope.session.delete(edit)
    scope.log("roster.edit_undone", directory.rota.id, change=edit.description)
    return edit.description


def _edits(rota: Rota) -> Select[Edit]:
    return select(Edit).where(Edit.rota_id == rota.id).order_by(Edit.id.desc())


def _latest(scope: Scope, rota: Rota) -> Edit | None:
    """An edit is final once its draft is published, or another change builds on its amendment."""
    published = select(StoredPeriod.id).where(
        StoredPeriod.rota_id == rota.id,
        openings.PUBLISHED,
        StoredPeriod.end > Edit.unpublished_from,
    )
    for edit in scope.session.scalars(_edits(rota).where(~published.exists())).all():
        made = [scope.get(Amendment, id_) for id_ in edit.amendments]
        periods = [scope.get(StoredPeriod, amendment.period_id) for amendment in made]
        pairs = zip(made, periods, strict=True)
        if all(period.end > scope.now and a in amendments.undoable(period) for a, period in pairs):
            return edit
    return None


def _without(scope: Scope, directory: Directory, version: int) -> Problem:
    """Today's problem, without the pins and the one-off duty that this version brought."""
    row, problem = directory.rota.problem, directory.problem
    before, after = (problems.version(scope, row, n).problem for n in (version - 1, version))
    people, items = directory.names_since(version)
    was, became = (Counter(pins.renamed(one.pins, people, items)) for one in (before, after))
    kept = Counter(problem.pins) - (became - was) + (was - became)
    problem = replace(problem, pins=tuple(kept.elements()))
    for item in after.items:
        if item.name in items and len(item.when) > len(before.item(item.name).when):
            now = problem.item(items[item.name])
            when = list(now.when)
            if item.when[-1] in when:
                when.remove(item.when[-1])
            changed = (replace(i, when=tuple(when)) if i is now else i for i in problem.items)
            problem = replace(
                problem, items=tuple(i for i in changed if i.name != now.name or when)
            )
    names = {name: name for name in problem.item_positions}
    if len(names) == len(directory.problem.items):
        return problem
    people_left = tuple(person.with_items(names) for person in problem.people)
    pins_left = tuple(pin for pin in problem.pins if pin.item in names)
    return replace(problem, people=people_left, pins=pins_left)
