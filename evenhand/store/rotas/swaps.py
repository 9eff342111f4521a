"""Whether duties may change hands: who is there to take them, and what the rules say."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping
from dataclasses import replace
from fractions import Fraction
from itertools import islice

from evenhand.solver.errors import BadInput
from evenhand.solver.roster.attendance import Bar
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.duties import Duty
from evenhand.solver.rota import DutyStatus
from evenhand.store.database import Scope
from evenhand.store.rotas import duties
from evenhand.store.rotas.books import openings
from evenhand.store.rotas.directory import Directory
from evenhand.store.rotas.duties import NamedDuty
from evenhand.store.rotas.tables import Period, StoredDuty

Moves = Mapping[StoredDuty, str | None]
"""Duties, each with the id of the person who is to have it."""


def there_for(directory: Directory, period: Period) -> dict[str, str]:
    """The ids, by today's names, of those who are there on any of the period's days."""
    days, attendance = Duty("", period.span.start, period.span.end), directory.checker.attendance
    return {p.name: id_ for id_, p in directory.present.items() if attendance.presence(p, days)}


def breaches(scope: Scope, directory: Directory, moves: Moves) -> list[Breach]:
    """What the moves would break that is not broken already. They revive a skipped duty."""
    start, end = min(row.start for row in moves), max(row.end for row in moves)
    return _breaches(directory, moves, openings.nearby(scope, directory, start, end))


def takers(scope: Scope, duty_id: str) -> list[tuple[str, str]]:
    """The id and name of everyone who could take this duty over within the rules."""
    row = scope.get(StoredDuty, duty_id)
    directory = Directory.of(scope, row.rota_id)
    near = openings.nearby(scope, directory, row.start, row.end)
    return [
        (id_, person.name)
        for id_, person in directory.present.items()
        if id_ != row.person_id and not _breaches(directory, {row: id_}, near)
    ]


def exchanges(scope: Scope, duty_id: str, person_id: str, most: int = 20) -> list[NamedDuty]:
    """The first of that person's coming duties for which this one could be exchanged."""
    row = scope.get(StoredDuty, duty_id)
    directory, theirs = Directory.of(scope, row.rota_id), StoredDuty.person_id == person_id
    query = openings.duties_where(
        directory.rota, openings.PUBLISHED, theirs, StoredDuty.end > scope.now
    )
    fitting = (
        other
        for other in scope.session.scalars(query.limit(5 * most)).all()
        if other.status.open
        and not duties.has_closed(other, scope.now)
        and other.by_ids.occurrence != row.by_ids.occurrence
        and not breaches(scope, directory, {row: person_id, other: row.person_id})
    )
    return duties.named(scope, directory, islice(fitting, most))


def _breaches(directory: Directory, moves: Moves, nearby: Iterable[Duty]) -> list[Breach]:
    before = [directory.duty(row) for row in moves if row.status is not DutyStatus.SKIPPED]
    after = [directory.duty(row).given_to(directory.name(taker)) for row, taker in moves.items()]
    slots = {duty.slot for duty in after}
    others = [duty for duty in nearby if duty.slot not in slots]
    # A duty that is left open can break a rule for those beside it, so these count as its own.
    days = {duty.day for duty in after}
    beside = [duty for duty in others if duty.day in days]
    return directory.checker.new_breaches([*before, *beside], [*after, *beside], others)


def check(
    scope: Scope, directory: Directory, moves: Moves, place: str, excused: Collection[Bar] = ()
) -> None:
    for breach in breaches(scope, directory, moves):
        found = _beyond(directory, breach) if breach.rule in excused else breach
        if found and found.rule not in excused:
            cannot = f"{found.duties[0].person} cannot take {found.duties[0].item}."
            raise BadInput.at(place, cannot if found.rule is Bar.CANNOT else found.would)


def _beyond(directory: Directory, breach: Breach) -> Breach | None:
    """What else bars the person from the duty, if neither their share nor its `to` does."""
    problem = directory.problem
    people = tuple(replace(person, share=Fraction(1)) for person in problem.people)
    items = tuple(replace(item, to=()) for item in problem.items)
    return Checker(replace(problem, people=people, items=items)).barred(breach.duties[0])
