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
from evenhand.solver.problem import NOBODY, Guarantee, Owners, Problem
from evenhand.solver.recurrence import Span
from evenhand.solver.result import Optimality
from evenhand.solver.roster.books.opening import Opening, read_busy
from evenhand.solver.roster.duties import Duty, Occurrence, Timing, read_duties
from evenhand.solver.roster.explanations import words
from evenhand.solver.roster.period import Period
from evenhand.solver.roster.request import NO_TIME, one_off
from evenhand.solver.roster.result import RosterResult


@dataclass(frozen=True)
class Holding:
    """One copy, as a file gives it out. With no person, it is stated to be open."""

    place: str
    person: object
    item: object
    start: object = None


def stated_holdings(duties: object, faults: Faults) -> Iterator[Holding]:
    """From a list like the `duties` of a period. Extra places come last."""
    with faults.at("duties"):
        entries = read_list(duties)
        extra = [isinstance(entry, dict) and bool(entry.get("extra")) for entry in entries]
        for position, entry in sorted(enumerate(entries), key=lambda pair: extra[pair[0]]):
            with faults.at(place := f"duties[{position}]"):
                duty = read_mapping(entry)
                yield Holding(place, duty.get("person"), duty.get("item"), duty.get("start"))


def read_holders(problem: Problem, holdings: Iterable[Holding], faults: Faults) -> Owners:
    """The holder of each duty that `check` works on. Each must be given out, or said to be open."""
    people, items = Names("person", problem.person_positions), Names("item", problem.item_positions)
    request = one_off(problem)
    duties, extras = request.duties, list[int]()
    waiting: dict[str, dict[Occurrence, list[int]]] = defaultdict(dict)
    spare = {key: places.most - places.count for key, (_, places) in request.places.items()}
    for key, pinned in Counter(duty.occurrence for duty in request.fixed if duty.extra).items():
        spare[key] = max(spare[key], pinned)
    numbers = {occurrence: number for number, occurrence in enumerate(request.places)}
    for occurrence in request.places:
        waiting[occurrence[0]][occurrence] = []
    for position, duty in enumerate(duties):
        waiting[duty.item][duty.occurrence].append(position)
    holders = [NOBODY] * len(duties)
    for holding in holdings:
        with faults.at(holding.place):
            name = items.resolve(holding.item)
            meant = _meant(problem, name, holding.start, list(waiting[name]))
            holder = (
                NOBODY
                if holding.person is None
                else problem.person_positions[people.resolve(holding.person)]
            )
            if left := next((waiting[name][key] for key in meant if waiting[name][key]), None):
                holders[left.pop(0)] = holder
            elif (roomy := next((key for key in meant if spare[key]), None)) is None:
                raise Invalid(f"{quoted(name)} is given out too often.")
            elif holder != NOBODY:
                spare[roomy] -= 1
                extras += numbers[roomy], holder
    faults.raise_any()
    for left in (left for found in waiting.values() for left in found.values() if left):
        message = f"Nobody is given {words.named(duties[left[0]])}. If it is open, list it so."
        faults.add("allocation", message)
    faults.raise_any()
    return (*holders, *extras)


def read_roster_result(problem: Problem, data: dict[str, Any]) -> RosterResult:
    """The inverse of `RosterResult.to_dict`."""
    setting, guarantee = data.get("period"), Guarantee(data["guarantee"])
    if setting is None:
        inner, span, opening = one_off(problem).problem, NO_TIME, Opening()
    else:
        inner, opening = (
            problem,
            Opening(nearby=read_duties(setting["nearby"]), busy=read_busy(setting.get("busy", {}))),
        )
        span = Span(*(datetime.fromisoformat(setting[end]) for end in ("start", "end")))
    timings = setting["timings"] if setting else [Timing.PERIOD] * len(data["duties"])
    duties, copies = [], Counter[Occurrence]()
    for row, timing in zip(data["duties"], timings, strict=True):
        start = datetime.fromisoformat(row["start"]) if setting else span.start
        end = datetime.fromisoformat(row["end"]) if setting else span.end
        occurrence, effort = (row["item"], start, end), Fraction(str(row["effort"]))
        if effort <= 0:
            raise ValueError("a duty's effort is not above zero")
        holder = row["person"], row.get("extra", False), row.get("outsider")
        duties.append(Duty(*occurrence, effort, Timing(timing), copies[occurrence], *holder))
        copies[occurrence] += 1
    period = Period(inner, span, opening, tuple(duties), guarantee)
    result = RosterResult.of(period, data["method"], problem, tuple(data["notes"]))
    stated = data.get("optimality")
    return replace(result, optimality=Optimality(**stated)) if stated else result


def _meant(problem: Problem, item: str, start: object, found: list[Occurrence]) -> list[Occurrence]:
    """Those of the item's occurrences that begin at the one time that is meant."""
    if problem.item(item).when and start not in (None, ""):
        found = [occurrence for occurrence in found if _is_meant(occurrence[1], start)]
        if not found:
            raise Invalid(f"{quoted(item)} does not start at {quoted(start)} in the first period.")
    if not found:
        raise Invalid(f"{quoted(item)} does not occur in the first period.")
    if len({begins for _, begins, _ in found}) > 1:
        raise Invalid(f"{quoted(item)} occurs several times. List the duties, each with its start.")
    return found


def _is_meant(start: datetime, stated: object) -> bool:
    """A start can be given as an instant, as a local time, or as just its day."""
    try:
        moment = datetime.fromisoformat(text := read_text(stated))
    except ValueError:
        raise Invalid(f"Expected a start such as 2027-01-04T15:30, not {quoted(stated)}.") from None
    if len(text) <= len("2027-01-04"):
        return moment.date() == start.date()
    return moment == (start if moment.tzinfo else start.replace(tzinfo=None))
