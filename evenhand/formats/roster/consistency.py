"""Fields of a problem that are each sound, but cannot all hold."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import date
from functools import cache
from itertools import islice

from evenhand.formats.faults import quoted
from evenhand.formats.one_off import contradictions
from evenhand.solver.errors import BadInput, Fault
from evenhand.solver.phrases import counted, listed
from evenhand.solver.problem import Days, Item, Problem, Schedule, When
from evenhand.solver.recurrence import days_of, spans
from evenhand.solver.roster.duties import duties_of
from evenhand.solver.roster.rules.base import Rule
from evenhand.solver.roster.rules.crews import Apart, Needs, Together
from evenhand.solver.roster.rules.totals import Measure, Total

_DAYS_TO_OCCUR = 10 * 366
_MOST_PERIODS_STEPPED = 2_000


def inconsistencies(problem: Problem) -> Iterator[Fault]:
    yield from contradictions(problem)
    yield from _takers(problem)
    yield from _days(problem)
    yield from _company(problem)
    yield from _staffing(problem)
    yield from _amounts(problem)


def _takers(problem: Problem) -> Iterator[Fault]:
    for position, item in enumerate(problem.items):
        place = f"items[{position}].to"
        for name in dict.fromkeys(item.to):
            person = problem.people[problem.person_positions[name]]
            if item.name in person.cannot:
                yield Fault(place, f"{quoted(item.name)} goes to {name}, who cannot take it.")
            elif item.group not in (None, *person.groups):
                yield Fault(
                    place, f"{quoted(item.name)} is for {item.group}, and {name} is not in it."
                )
        most = max((item.places(when).count for when in item.when), default=0)
        if 0 < len(set(item.to)) < most:
            yield Fault(place, f"This takes {most} different people at a time. Name that many.")


def _amounts(problem: Problem) -> Iterator[Fault]:
    for position, item in enumerate(problem.items):
        for number, when in enumerate(item.when or [When()]):
            least, count = item.least if when.least is None else when.least, item.places(when).count
            # An item's own min gives way on the days that have fewer places.
            if least and least > count and (when.least or when.count is None):
                place = f".when[{number}]" if item.when[1:] else ".when"
                place = f"items[{position}]{place if when.least else ''}.min"
                yield Fault(place, f"The min, {least}, is above the count, {count}.")
    for position, rule in enumerate(problem.rules):
        if rule.asks_for_duties and not any(i.when and rule.covers(i) for i in problem.items):
            message = "Rules count only duties that have days, and none of these has a when."
            yield Fault(f"rules[{position}]", message)
        elif isinstance(rule, Total) and rule.of is Measure.HOURS:
            whens = (when for item in problem.items if rule.covers(item) for when in item.when)
            if not any(when.minutes for when in whens):
                message = "Hours are counted from minutes, and none of these duties has any."
                yield Fault(f"rules[{position}].of", message)


def _days(problem: Problem) -> Iterator[Fault]:
    """A `when` that never occurs, and a first period with more duties than the limit."""
    if not problem.has_dates:
        return
    schedule = problem.schedule
    origin, end = (schedule.start.date(), _last_day(schedule)) if schedule else (None, date.max)

    @cache
    def occurs(days: Days) -> bool:
        first = max(origin or date.min, days.first_day or date.min)
        if days.rrule is None:
            return any(days_of(days, first, first, end))
        if first == date.min:  # With nothing to count from, there is no telling yet.
            return True
        last = date.fromordinal(min(first.toordinal() + _DAYS_TO_OCCUR, end.toordinal()))
        return any(days_of(days, origin or first, first, last))

    for position, item in enumerate(problem.items):
        for number, when in enumerate(item.when):
            if not occurs(when.days):
                place = f"items[{position}].when" + (f"[{number}]" if item.when[1:] else "")
                within = f" from the schedule's start, {origin}" if origin else ""
                within += f", to its end, {end}" if end < date.max else ""
                yield Fault(place, f"{quoted(item.name)} never occurs: this gives no day{within}.")
    if schedule and (span := next(spans(schedule), None)):
        try:
            duties_of(problem, span)
        except BadInput as error:
            yield from error.faults


def _last_day(schedule: Schedule) -> date:
    """The day on which a short schedule ends. A long one is taken as endless."""
    if "COUNT" not in schedule.rrule and "UNTIL" not in schedule.rrule:
        return date.max
    found = list(islice(spans(schedule), _MOST_PERIODS_STEPPED))
    return found[-1].end.date() if 0 < len(found) < _MOST_PERIODS_STEPPED else date.max


def _company(problem: Problem) -> Iterator[Fault]:
    """People who are kept apart, and also tied together, perhaps through others."""
    circles: dict[frozenset[str], list[tuple[set[str], list[int]]]] = {}
    for position, rule in enumerate(problem.rules):
        if isinstance(rule, Together) and _always(rule):
            known = circles.setdefault(_covered(problem, rule), [])
            people, sources = set(rule.people), [position]
            for circle in [circle for circle in known if circle[0] & people]:
                known.remove(circle)
                people, sources = people | circle[0], circle[1] + sources
            known.append((people, sources))
    for position, rule in enumerate(problem.rules):
        if isinstance(rule, Apart) and _always(rule) and circles:
            covered = _covered(problem, rule)
            for people, sources in (c for on in circles if on <= covered for c in circles[on]):
                if len(both := [name for name in rule.people if name in people]) > 1:
                    message = f"This keeps {listed(both)} apart, which contradicts"
                    yield Fault(f"rules[{position}]", f"{message} {_cited(problem, sources)}")


def _staffing(problem: Problem) -> Iterator[Fault]:
    """Rules that leave nobody for an item, on whatever day."""
    hard = [(position, rule) for position, rule in enumerate(problem.rules) if _always(rule)]
    general = [(n, r) for n, r in hard if isinstance(r, Needs) and not r.who]
    bans = [
        (n, r)
        for n, r in hard
        if isinstance(r, Total) and r.most == 0 and r.of is not Measure.WEEKENDS
    ]
    for item in (item for item in problem.items if item.when and (general or bans)):
        banning = {n: rule for n, rule in bans if rule.covers(item)}
        allowed = [p for p in problem.people if not any(r.binds(p) for r in banning.values())]
        if not allowed:
            yield Fault(f"rules[{max(banning)}]", f"This leaves nobody for {quoted(item.name)}.")
            return
        needed: dict[int, set[str]] = {}
        for position, rule in ((n, rule) for n, rule in general if rule.covers(item)):
            members = {person.name for person in allowed if rule.group in person.groups}
            lead = f"{quoted(item.name)} needs someone from {rule.group}"
            if not members:
                yield Fault(
                    f"rules[{position}]",
                    f"{lead}, which contradicts {_cited(problem, list(banning))}",
                )
                return
            if not any(members & others for others in needed.values()):
                if len(needed) == _places(item):
                    full = f"but has {counted(len(needed), 'place')} and nobody who also meets"
                    yield Fault(
                        f"rules[{position}]", f"{lead}, {full} {_cited(problem, list(needed))}"
                    )
                    return
                needed[position] = members


def _places(item: Item) -> int:
    return min(item.places(when).most for when in item.when)


def _always(rule: Rule) -> bool:
    return not (rule.soft or rule.on)


def _covered(problem: Problem, rule: Rule) -> frozenset[str]:
    return frozenset(item.name for item in problem.items if rule.covers(item))


def _cited(problem: Problem, positions: list[int]) -> str:
    return " ".join(f'"{problem.rules[n].sentence()}"' for n in positions[:3])
