"""What a new version of its problem does to a rota.

Shares, efforts, dates and rules bear only on periods that are still to be allocated. Absences,
removals and breaks reach the published ones too, and pins those that wait for review.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import fields, is_dataclass, replace
from datetime import date, timedelta
from typing import Any

from evenhand.solver.dates import Days, Schedule
from evenhand.solver.errors import BadInput
from evenhand.solver.problem import Problem
from evenhand.solver.roster.books.seams import counted_from
from evenhand.solver.rrule import rule_parts
from evenhand.store.database import Scope
from evenhand.store.problems import problems
from evenhand.store.problems.problems import Frozen
from evenhand.store.problems.tables import Sort
from evenhand.store.rotas.books import allocation, attendees, calling_off, openings, postings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.tables import Rota, RotaState

Ids = Mapping[Sort, Mapping[str, str]]


def follow(scope: Scope, rota: Rota, old: Problem, old_ids: Ids, new: Problem, ids: Ids) -> None:
    if rota.state is not RotaState.ENDED:
        if new.schedule is None:
            raise BadInput.at("schedule", "This is a rota, so it needs its schedule.")
        rota.due_at = scope.now
    rota.forecast = None
    rota.renamings += old.title != new.title or any(_renames(old_ids[s], ids[s]) for s in Sort)
    postings.settle_carried(scope, rota, new, ids[Sort.PEOPLE])
    directory = Directory.of(scope, rota, new)
    before = {old_ids[Sort.PEOPLE][person.name]: person for person in old.people}
    for id_ in before | directory.present:
        attendees.follow(scope, directory, id_, before.get(id_))
    if old.schedule and new.schedule:
        _follow_the_days(scope, directory, old, old.schedule, new.schedule)


def _follow_the_days(
    scope: Scope, directory: Directory, old: Problem, was: Schedule, schedule: Schedule
) -> None:
    rota, new = directory.rota, directory.problem
    if was.breaks != schedule.breaks:
        calling_off.keep_breaks(scope, directory)
    if (old.pins, was.breaks) != (new.pins, schedule.breaks):
        for period in openings.under_review(scope, rota):
            if allocation.overruled(scope, directory, period):
                allocation.reopen(scope, directory, period)
    origin, moved_to = was.start.date(), schedule.start.date()
    if origin != moved_to:
        first = min(moved_to, directory.local(scope.now).date()) - timedelta(1)
        if (kept := _in_step(new, set(_sets_of_days(old)), origin, first)) != new:
            problems.revise(scope, rota.id, Frozen.of(kept), rota.problem.version)


def _in_step(value: Any, unchanged: set[Days], origin: date, first: date) -> Any:
    """Any part of a problem, with each "every second week" still counting as from `origin`.

    Such a set counts from the schedule's first day, unless it has one of its own.
    """
    if isinstance(value, Days):
        parts = rule_parts(value.rrule or "")
        skips = int(parts.get("INTERVAL", 1)) > 1
        return counted_from(value, origin, first) if skips and value in unchanged else value
    if isinstance(value, tuple):
        return tuple(_in_step(part, unchanged, origin, first) for part in value)
    if is_dataclass(value) and not isinstance(value, type):
        own = {
            f.name: _in_step(getattr(value, f.name), unchanged, origin, first)
            for f in fields(value)
        }
        return replace(value, **own)
    return value


def _sets_of_days(value: Any) -> Iterator[Days]:
    if isinstance(value, Days):
        yield value
    elif isinstance(value, tuple) or is_dataclass(value):
        inner = (
            value if isinstance(value, tuple) else (getattr(value, f.name) for f in fields(value))
        )
        for part in inner:
            yield from _sets_of_days(part)


def _renames(before: Mapping[str, str], after: Mapping[str, str]) -> bool:
    staying = set(after.values())
    return any(id_ in staying and after.get(name) != id_ for name, id_ in before.items())
