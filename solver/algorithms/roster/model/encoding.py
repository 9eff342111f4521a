"""Each kind of rule in primitives. The kind's own `violations` are the check on this."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import date
from functools import singledispatch
from itertools import groupby, pairwise

from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.model.primitives import (
    Conflict,
    Implication,
    Primitive,
    Series,
    Sum,
    Term,
)
from evenhand.solver.roster.calendar import DAY
from evenhand.solver.roster.rules.base import Rule
from evenhand.solver.roster.rules.crews import Apart, Needs, Together
from evenhand.solver.roster.rules.runs import Consecutive, Whole
from evenhand.solver.roster.rules.successions import NotNextDay, Rest, Then
from evenhand.solver.roster.rules.totals import Measure, Total, weekend_of


class View:
    """What one rule sees of a grid. What `optimise` pays for a soft rule is this period's alone."""

    def __init__(self, grid: Grid, rule: Rule) -> None:
        self.grid, self.calendar = grid, grid.horizon.calendar
        now_only = rule.soft and grid.request.optimise
        self.horizon = grid.horizon if now_only else grid.horizon_ahead
        self.people = [
            n
            for n, p in enumerate(grid.people)
            if rule.binds(p) and (p.share or grid.allowed[n].any())
        ]
        self.dated = grid.dated_now if now_only else grid.dated
        covered = {item.name for item in grid.problem.items if rule.covers(item)}
        self.seen = [
            n
            for n in self.dated
            if (name := grid.slots[n].item.name) in covered
            or name not in grid.problem.item_positions
            if rule.sees(grid.slots[n].duty, self.calendar)
        ]

    def by_day(self, slots: Iterable[int]) -> defaultdict[date, list[int]]:
        days = defaultdict(list)
        for slot in slots:
            days[self.grid.slots[slot].duty.day].append(slot)
        return days

    def people_by(self, key: Callable[[int], object]) -> Iterator[list[int]]:
        """The people, in groups that one primitive can serve."""
        groups = defaultdict(list)
        for person in self.people:
            groups[key(person)].append(person)
        return iter(groups.values())


def primitives(grid: Grid) -> Iterator[tuple[Rule | None, list[Primitive]]]:
    """Each rule's, after those of no rule: that nobody has two timed duties at once."""
    rests = (rule for rule in grid.problem.rules if isinstance(rule, Rest))
    if not any(rule == Rest(hours=rule.hours) for rule in rests):
        timed = [n for n, slot in enumerate(grid.slots) if slot.timed]
        yield None, list(_one_at_a_time(grid, range(len(grid.people)), timed, 0))
    for rule in grid.problem.rules:
        yield rule, list(encode(rule, View(grid, rule)))


@singledispatch
def encode(rule: Rule, view: View) -> Iterator[Primitive]:
    raise NotImplementedError(f"{type(rule).__name__} has no encoding")


@encode.register
def _rest(rule: Rest, view: View) -> Iterator[Primitive]:
    slots, rest = view.grid.slots, math.ceil(rule.hours * 3600)
    if not (rule.soft or rule.after or rule.before):
        yield from _one_at_a_time(view.grid, view.people, view.seen, rest)
        return
    followers = {n for n in view.dated if rule.follows(slots[n].duty, view.calendar, rule.before)}
    for first in (n for n in view.dated if rule.leads(slots[n].duty, view.calendar)):
        near = view.grid.starting_between(slots[first].start, slots[first].end + rest)
        later = [
            n for n in near if n in followers and slots[n].duty.order > slots[first].duty.order
        ]
        if later:
            yield Conflict(view.people, [first], later)


def _one_at_a_time(
    grid: Grid, people: Sequence[int], slots: Sequence[int], rest: int
) -> Iterator[Sum]:
    """A sum for each largest set of duties that, with their rest, share a moment."""
    running: list[tuple[int, int]] = []
    for position in slots:
        slot = grid.slots[position]
        still = [(rested, other) for rested, other in running if rested > slot.start]
        if len(still) < len(running) > 1:
            yield Sum(people, [Term([other]) for _, other in running], most=1)
        running = [*still, (slot.end + rest, position)]
    if len(running) > 1:
        yield Sum(people, [Term([other]) for _, other in running], most=1)


@encode.register
def _not_next_day(rule: NotNextDay, view: View) -> Iterator[Primitive]:
    slots, calendar = view.grid.slots, view.calendar
    leading = view.by_day(n for n in view.dated if rule.leads(slots[n].duty, calendar))
    barred = view.by_day(
        n for n in view.dated if rule.follows(slots[n].duty, calendar, rule.barred)
    )
    for day, first in leading.items():
        if second := barred[day + DAY]:
            yield Conflict(view.people, first, second)


@encode.register
def _then(rule: Then, view: View) -> Iterator[Primitive]:
    grid, days = view.grid, view.by_day(view.dated)
    for first in (n for n in view.dated if rule.leads(grid.slots[n].duty, view.calendar)):
        for person in view.people:
            if later := rule.owed(grid.people[person], grid.slots[first].duty, view.horizon):
                own = (n for n in days[later.day] if grid.slots[n].start > grid.slots[first].start)
                then = [n for n in own if grid.slots[n].duty.item == later.item]
                yield Implication([person], Term([first]), [Term(then)])


@encode.register
def _total(rule: Total, view: View) -> Iterator[Primitive]:
    grid = view.grid
    duties = [grid.slots[n].duty for n in view.seen]
    for window in rule.windows(view.horizon):
        inside = [view.seen[position] for position in window.among(duties)]
        terms, factors = [Term([slot]) for slot in inside], []
        if rule.of is Measure.HOURS:
            factors = [view.calendar.minutes(grid.slots[slot].duty) for slot in inside]
        elif rule.of is Measure.DAYS:
            terms = [Term(slots) for slots in view.by_day(inside).values()]
        elif rule.of is Measure.WEEKENDS:
            weekends = groupby(inside, lambda slot: weekend_of(grid.slots[slot].duty.day))
            terms = [Term(list(slots)) for weekend, slots in weekends if weekend]
        floors = {p: rule.floor(grid.people[p], window, view.horizon) for p in view.people}
        for people in view.people_by(floors.__getitem__):
            yield Sum(people, terms, floors[people[0]] or None, rule.ceiling, factors, rule.scale)


@encode.register
def _consecutive(rule: Consecutive, view: View) -> Iterator[Primitive]:
    horizon, slots = view.horizon, view.by_day(view.seen)
    days = rule.days(horizon)
    terms, excused = [Term(slots[day]) for day in days], {}
    for number in view.people:
        person = view.grid.people[number]
        counts = (
            horizon.expects(person, day) if rule.WORKING else rule.can_be_off(person, day, horizon)
            for day in days
        )
        excused[number] = frozenset(position for position, own in enumerate(counts) if not own)
    for people in view.people_by(excused.__getitem__):
        yield Series(people, terms, rule.WORKING, rule.least, rule.most, excused[people[0]])


@encode.register
def _whole(rule: Whole, view: View) -> Iterator[Primitive]:
    slots = view.by_day(view.seen)
    for start in filter(None, dict.fromkeys(map(rule.start_of, slots))):
        days = rule.days_from(start)
        asked = [day for day in days if rule.asks_for(day, view.calendar)]
        owed = {
            p: tuple(d for d in asked if view.horizon.expects(view.grid.people[p], d))
            for p in view.people
        }
        for people in view.people_by(owed.__getitem__):
            if rule.soft and len(days) > 2:
                given = Term([slot for day in days for slot in slots[day]])
                yield Implication(people, given, [Term(slots[day]) for day in owed[people[0]]])
                continue
            for day in days:
                others = [Term(slots[other]) for other in owed[people[0]] if other != day]
                yield Implication(people, Term(slots[day]), others)


@encode.register
def _together(rule: Together, view: View) -> Iterator[Primitive]:
    """A day can straddle two periods, and what is only planned ahead is no company yet."""
    people = [n for n, person in enumerate(view.grid.people) if person.name in rule.people]
    for slots in view.by_day(view.seen).values():
        if rule.soft:
            yield Implication(None, Term(slots, people), [Term(slots, [p]) for p in people])
            continue
        ahead = [slot for slot in slots if view.grid.slots[slot].phase is Phase.AHEAD]
        sure = [slot for slot in slots if slot not in ahead]
        for one, other in pairwise([*people, people[0]]):
            yield Implication(None, Term(sure, [one]), [Term(sure, [other])])
            yield Implication(None, Term(ahead, [one]), [Term(slots, [other])])


@encode.register
def _apart(rule: Apart, view: View) -> Iterator[Primitive]:
    people = [n for n, person in enumerate(view.grid.people) if person.name in rule.people]
    for slots in view.by_day(view.seen).values():
        yield Sum(None, [Term(slots, [person]) for person in people], most=1)


@encode.register
def _needs(rule: Needs, view: View) -> Iterator[Primitive]:
    everyone = view.grid.people
    members = [n for n, person in enumerate(everyone) if rule.group in person.groups]
    others = [n for n, person in enumerate(everyone) if rule.needs_company(person)]
    for slot in view.seen:
        crew = [Term([slot], [person]) for person in members]
        if not rule.soft:
            # The rule itself where one member is enough, and otherwise a cut that tightens it.
            room = max(view.grid.slots[slot].most - rule.least, 0)
            factors = [rule.least] * len(others) + [-room] * len(crew)
            yield Sum(None, [*(Term([slot], [p]) for p in others), *crew], most=0, factors=factors)
        if rule.soft or rule.least > 1:
            factors = [rule.least] + [-1] * len(crew)
            yield Sum(None, [Term([slot], others), *crew], most=0, factors=factors)
