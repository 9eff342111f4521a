"""One person's view of a roster: their own duties, and what part of the others' falls due to them.

It does not say who holds the rest, or who was away.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from evenhand.audit.shape import DutyRow, OwnDuties
from evenhand.formats.document_out import write_pin
from evenhand.formats.roster.rules import write_rule
from evenhand.solver.certificate import PersonCertificate
from evenhand.solver.problem import Guarantee, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.books.opening import read_busy, write_busy
from evenhand.solver.roster.breaches import Breach, Checker
from evenhand.solver.roster.certificate import Load, excused, forbidden
from evenhand.solver.roster.duties import Duty, read_duties, write_duties
from evenhand.solver.roster.pins import pins_in
from evenhand.solver.roster.request import NO_TIME, one_off
from evenhand.solver.roster.result import RosterResult
from evenhand.solver.roster.rules.base import PersonalRule

_SOMEONE_ELSE = "\0"


def own_duties(document: Mapping[str, Any], result: RosterResult, name: str) -> dict[str, Any]:
    period = result.period
    person = period.problem.people[period.problem.person_positions[name]]
    attendance = Attendance(period.problem)
    rules = (r for r in period.problem.rules if isinstance(r, PersonalRule) and r.binds(person))
    settings = {key: document[key] for key in ("schedule", "effort_unit") if key in document}
    if pins := [write_pin(p) for p in pins_in(period.problem, period.span) if p.person == name]:
        settings["pins"] = pins
    return {
        "settings": settings | {"rules": [write_rule(replace(r, who=())) for r in rules]},
        "span": [period.span.start.isoformat(), period.span.end.isoformat()],
        "busy": write_busy(period.opening.busy).get(name, []),
        "blocks": {item: str(effort) for item, effort in period.certificate.blocks.items()},
        "duties": write_duties(
            duty.given_to(duty.person if duty.person in (name, None) else "")
            for duty in period.duties
        ),
        "parts": [str(attendance.dues(duty).get(name, 0)) for duty in period.duties],
        "nearby": write_duties(duty for duty in period.opening.nearby if duty.person == name),
    }


def certify_own(
    problem: Problem, position: int, guarantee: Guarantee, stated: OwnDuties
) -> tuple[PersonCertificate, list[str], Sequence[Breach]]:
    """The person's certificate, their bundle, and the rules that their duties break.

    Raises `ValueError` if the duties or their parts cannot be right.
    """
    name = problem.people[position].name
    duties, nearby = _read(stated.duties, name), _read(stated.nearby, name)
    if any(duty.start == NO_TIME.start for duty in duties) and not problem.has_dates:
        problem = one_off(problem).problem
    own = [duty for duty in duties if duty.person == name]
    span = Span(*map(datetime.fromisoformat, stated.span)) if stated.span else None
    broken, _ = excused(Checker(problem, read_busy({name: stated.busy})), own, nearby, span)
    # Rules that bind only other people make blocks too, and these are not shown.
    tied = {item: Fraction(effort) for item, effort in stated.blocks.items()}
    load = Load(_Stated(problem, position, duties, stated.parts), duties, tied)
    return (
        load.certify(position, guarantee, forbidden(broken, name)),
        [duty.item for duty in own],
        broken,
    )


def _read(rows: Sequence[DutyRow], name: str) -> list[Duty]:
    duties = read_duties(row.model_dump(by_alias=True) for row in rows)
    if any(duty.person not in (name, "", None) or duty.effort <= 0 for duty in duties):
        raise ValueError("a duty is another's by name, or has no effort")
    return [duty.given_to(_SOMEONE_ELSE) if duty.person == "" else duty for duty in duties]


class _Stated(Attendance):
    """The dues of one person alone, as stated. Only their own days away can be held against it."""

    def __init__(
        self, problem: Problem, position: int, duties: Sequence[Duty], parts: Sequence[str]
    ) -> None:
        super().__init__(problem)
        person, mappings = problem.people[position], dict[str, dict[str, Fraction]]()
        self._stated: dict[Duty, Mapping[str, Fraction]] = {}
        for duty, text in zip(duties, parts, strict=True):
            owes = problem.item(duty.item).group in (None, *person.groups)
            part, least = (
                Fraction(text),
                problem.shares[position] * self.presence(person, duty) * owes,
            )
            if not least <= part <= bool(least):
                raise ValueError(f"{text} is not a part of {duty.item} that can be due")
            self._stated[duty] = mappings.setdefault(text, {person.name: part})

    def dues(self, duty: Duty) -> Mapping[str, Fraction]:
        return self._stated[duty]
