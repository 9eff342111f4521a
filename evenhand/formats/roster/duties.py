"""Who holds a roster's duties: as stated by someone else, or as stored in a result."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, replace
from datetime import datetime
from fractions import Fraction
from typing import Any

from evenhand.formats.faults import Faults, Invalid, quoted
from evenhand.formats.fields import read_list, read_mapping
from evenhand.formats.names import Names, read_text
from evenhand.solver.problem import Guarantee, Owners, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.result import Optimality
from evenhand.solver.roster import words
from evenhand.solver.roster.duties import Duty, Occurrence, Timing
from evenhand.solver.roster.opening import Opening, read_duties
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.result import NO_TIME, OPEN, RosterResult, one_off


@dataclass(frozen=True)
class Holding:
    """One copy, as a file gives it out. With no person, it is stated to be open."""

    place: str
    person: object
    item: object
    start: object = None


def stated_holdings(duties: object, faults: Faults) -> Iterator[Holding]:
    """From a list like the `duties` of a period."""
    with faults.at("duties"):
        for position, entry in enumerate(read_list(duties)):
            with faults.at(place := f"duties[{position}]"):
                duty = read_mapping(entry)
                yield Holding(place, duty.get("person"), duty.get("item"), duty.get("start"))


def read_holders(problem: Problem, holdings: Iterable[Holding], faults: Faults) -> Owners:
    """The holder of each duty that `check` works on. Each must be given out, or said to be open."""
    people, items = Names("person", problem.person_positions), Names("item", problem.item_positions)
    duties = one_off(problem).duties
    waiting: dict[str, dict[Occurrence, list[int]]] = defaultdict(dict)
    for position, duty in enumerate(duties):
        waiting[duty.item].setdefault(duty.occurrence, []).append(position)
    holders = [OPEN] * len(duties)
    for holding in holdings:
        with faults.at(holding.place):
            name = items.resolve(holding.item)
            position = _places(problem, name, holding.start, waiting[name]).pop(0)
            if holding.person is not None:
                holders[position] = problem.person_positions[people.resolve(holding.person)]
    faults.raise_any()
    for left in (left for found in waiting.values() for left in found.values() if left):
        message = f"Nobody is given {words.named(duties[left[0]])}. If it is open, list it so."
        faults.add("allocation", message)
    faults.raise_any()
    return tuple(holders)


def read_roster_result(problem: Problem, data: dict[str, Any]) -> RosterResult:
    """The inverse of `RosterResult.to_dict`."""
    setting, guarantee = data.get("period"), Guarantee(data["guarantee"])
    if setting is None:
        inner, span, opening = one_off(problem).problem, NO_TIME, Opening()
    else:
        inner, opening = problem, Opening(nearby=read_duties(setting["nearby"]))
        span = Span(*(datetime.fromisoformat(setting[end]) for end in ("start", "end")))
    timings = setting["timings"] if setting else [Timing.PERIOD] * len(data["duties"])
    duties, copies = [], Counter[Occurrence]()
    for row, timing in zip(data["duties"], timings, strict=True):
        start = datetime.fromisoformat(row["start"]) if setting else span.start
        end = datetime.fromisoformat(row["end"]) if setting else span.end
        occurrence, effort = (row["item"], start, end), Fraction(str(row["effort"]))
        if effort <= 0:
            raise ValueError("a duty's effort is not above zero")
        duties.append(Duty(*occurrence, effort, Timing(timing), copies[occurrence], row["person"]))
        copies[occurrence] += 1
    period = Period(inner, span, opening, tuple(duties), guarantee)
    result = RosterResult.of(period, data["method"], problem, tuple(data["notes"]))
    stated = data.get("optimality")
    return replace(result, optimality=Optimality(**stated)) if stated else result


def _places(
    problem: Problem, item: str, start: object, waiting: dict[Occurrence, list[int]]
) -> list[int]:
    """The copies still to be given out of the occurrence that is meant."""
    found = list(waiting)
    if problem.item(item).when and start not in (None, ""):
        found = [occurrence for occurrence in found if _is_meant(occurrence[1], start)]
        if not found:
            raise Invalid(f"{quoted(item)} does not start at {quoted(start)} in the first period.")
    if not found:
        raise Invalid(f"{quoted(item)} does not occur in the first period.")
    if len({begins for _, begins, _ in found}) > 1:
        raise Invalid(f"{quoted(item)} occurs several times. List the duties, each with its start.")
    for occurrence in found:
        if waiting[occurrence]:
            return waiting[occurrence]
    raise Invalid(f"{quoted(item)} is given out too often.")


def _is_meant(start: datetime, stated: object) -> bool:
    """A start can be given as an instant, as a local time, or as just its day."""
    try:
        moment = datetime.fromisoformat(text := read_text(stated))
    except ValueError:
        raise Invalid(f"Expected a start such as 2027-01-04T15:30, not {quoted(stated)}.") from None
    if len(text) <= len("2027-01-04"):
        return moment.date() == start.date()
    return moment == (start if moment.tzinfo else start.replace(tzinfo=None))
