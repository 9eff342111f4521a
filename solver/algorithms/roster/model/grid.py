"""Who could take what: a period and its surroundings, in whole numbers and a fixed order."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.algorithms.roster.model.ahead import look_ahead
from evenhand.solver.dates import DaysFor
from evenhand.solver.order import item_order, people_order
from evenhand.solver.problem import Item, Number, Person, Places
from evenhand.solver.recurrence import Span
from evenhand.solver.roster.breaches import Checker
from evenhand.solver.roster.calendar import DAY
from evenhand.solver.roster.duties import Duty, Occurrence, Timing, places_of
from evenhand.solver.roster.request import PeriodRequest
from evenhand.solver.roster.rules import blocks
from evenhand.solver.roster.rules.totals import Total

_FINEST_COST = 10**6


class Phase(Enum):
    NOW = auto()
    AHEAD = auto()
    """To be given out later. It is planned too, so that now leaves enough people for it."""
    SETTLED = auto()
    """Held already, in another period."""


@dataclass(frozen=True)
class Slot:
    """The copies of one duty. `start` and `end` are seconds, and `day` is an ordinal."""

    duty: Duty
    item: Item
    phase: Phase
    least: int
    places: int
    most: int
    """`least` places come first, `places` are wanted, and up to `most` may be used."""
    effort: int
    start: int
    end: int
    day: int
    dues: Mapping[str, Fraction]

    @property
    def dated(self) -> bool:
        return self.duty.dated

    @property
    def timed(self) -> bool:
        return self.duty.timing is Timing.CLOCK

    @property
    def shared(self) -> bool:
        """Whether it is among what this period divides, which leaves out what `to` gives."""
        return self.phase is Phase.NOW and not self.item.to


Option: TypeAlias = tuple[int, Slot]
"""A column, and its slot."""


class Grid:
    """A column for each person and slot that can go together, slot by slot in order of time.

    People are in the order that breaks ties, and efforts are counted in `step`s. The columns are
    made only when they are asked for: `allowed` and `fixed` say the same more briefly.
    """

    def __init__(self, request: PeriodRequest) -> None:
        self.request, self.problem = request, (problem := request.problem)
        self._attendance, own = request.attendance, request.places
        settled = [
            d for d in request.opening.nearby if d.person and d.dated and d.occurrence not in own
        ]
        ahead = look_ahead(request)
        self.sees_whole_periods = ahead.whole
        self.horizon = Checker(problem, request.opening.busy).horizon([request.span], settled)
        """The days that this period is judged on."""
        last, periods = max(self.horizon.last, ahead.last_day), (request.span, *ahead.spans)
        self.horizon_ahead = replace(self.horizon, last=last, periods=periods)

        self.people = [problem.people[position] for position in people_order(problem)]
        # Someone who has been removed may still hold a pinned duty, or one nearby.
        fixed = [*request.fixed, *settled, *ahead.fixed]
        gone = {duty.person for duty in fixed if duty.person} - set(problem.person_positions)
        self.people += [Person(name, Fraction(0)) for name in sorted(gone)]

        self.blocks = blocks(problem, self._attendance.owing(duty for duty, _ in own.values()))
        efforts = {duty.effort for duty, _ in (*own.values(), *ahead.places.values())}
        efforts = {*efforts, *self.blocks.values()} or {1}
        scale = math.lcm(*(effort.denominator for effort in efforts))
        self.step = Fraction(math.gcd(*(int(effort * scale) for effort in efforts)), scale)
        order = {problem.items[item].name: n for n, item in enumerate(item_order(problem))}
        self.slots = sorted(
            self._slots(own, request.fixed, Phase.NOW)
            + self._slots(ahead.places, ahead.fixed, Phase.AHEAD)
            + self._slots(places_of((d, Places(0, 1, 1)) for d in settled), (), Phase.SETTLED),
            key=lambda slot: (slot.start, slot.end, order.get(slot.item.name, -1)),
        )
        self.fixed = self._table(fixed)
        """People × slots: the copies that each holds whatever happens."""
        free = self._free()
        self.allowed = free | (self.fixed > 0)
        """People × slots: whether there is a column."""
        self.slot, self.person = (np.ascontiguousarray(a) for a in np.nonzero(self.allowed.T))
        self.lower = self.fixed[self.person, self.slot].astype(np.int64)
        spare = np.array([slot.most for slot in self.slots], dtype=np.int64) - self.fixed.sum(
            axis=0
        )
        dated = np.array([slot.dated for slot in self.slots], dtype=np.bool_)
        self.upper = np.where(
            dated[self.slot],
            self.lower.clip(1),
            self.lower + (free * spare)[self.person, self.slot],
        )

    @cached_property
    def has_blocks(self) -> bool:
        """Whether any rule, hard or soft, can be missed by having too little."""
        return any(rule.asks_for_duties for rule in self.problem.rules)

    @cached_property
    def wish_span(self) -> Span:
        """With the morning on which the period ends, whose wishes the next period reports."""
        span = self.request.span
        late = any(s.phase is Phase.NOW and s.duty.day > span.last_day for s in self.slots)
        return replace(span, end=span.end + DAY) if late and not self.request.optimise else span

    @cached_property
    def dated(self) -> list[int]:
        return [n for n, slot in enumerate(self.slots) if slot.dated]

    @cached_property
    def dated_now(self) -> list[int]:
        """Without those that are only planned ahead."""
        return [n for n in self.dated if self.slots[n].phase is not Phase.AHEAD]

    @cached_property
    def takers(self) -> list[range]:
        """For each slot, its columns."""
        ends = np.searchsorted(self.slot, np.arange(len(self.slots) + 1)).tolist()
        return [range(ends[n], ends[n + 1]) for n in range(len(self.slots))]

    @cached_property
    def options(self) -> list[list[Option]]:
        """For each person."""
        options: list[list[Option]] = [[] for _ in self.people]
        for column, (p, s) in enumerate(zip(self.person.tolist(), self.slot.tolist(), strict=True)):
            options[p].append((column, self.slots[s]))
        return options

    @cached_property
    def column_of(self) -> list[list[int]]:
        """By person and slot, or -1."""
        table = np.full(self.allowed.shape, -1)
        table[self.person, self.slot] = np.arange(len(self.person))
        return table.tolist()

    @cached_property
    def cost_scale(self) -> int:
        """So many steps of cost make 1, so that every weight is whole, also for a minute."""
        problem = self.problem
        weights = [rule.weight or 0 for rule in problem.rules]
        weights += [wish.weight for person in problem.people for wish in person.wishes]
        weights += [problem.penalties.open, problem.penalties.extra]
        if self.request.optimise and problem.objective:
            stated = (value for row in problem.objective.values.values() for value in row.values())
            weights += [problem.objective.default or 0, *stated]
        parts = math.lcm(*(Fraction(weight).denominator for weight in weights))
        minutes = math.lcm(
            *(rule.scale for rule in problem.rules if isinstance(rule, Total) and rule.soft)
        )
        return min(parts, _FINEST_COST) * minutes

    def cost(self, weight: Number | Fraction) -> int:
        return round(Fraction(weight) * self.cost_scale)

    def starting_between(self, first: int, past: int) -> range:
        """The positions of the slots that start from one second, and before another."""
        return range(
            *(bisect_left(self.slots, at, key=lambda slot: slot.start) for at in (first, past))
        )

    @cached_property
    def by_item(self) -> list[dict[str, list[Option]]]:
        """For each person, their options among the shared slots of each item."""
        grouped: list[dict[str, list[Option]]] = [{} for _ in self.people]
        for own, options in zip(grouped, self.options, strict=True):
            for column, slot in options:
                if slot.shared:
                    own.setdefault(slot.item.name, []).append((column, slot))
        return grouped

    @cached_property
    def ranks(self) -> list[dict[str, int]]:
        """For each person, the rank of each item. One that has left the rota has the first."""
        problem = self.problem
        ranks = [dict.fromkeys((slot.item.name for slot in self.slots), 1) for _ in self.people]
        for own, person in zip(ranks, self.people, strict=True):
            if (position := problem.person_positions.get(person.name)) is not None:
                own.update(
                    zip(problem.item_positions, problem.ranks[position].tolist(), strict=True)
                )
        return ranks

    def holder(self, column: int) -> Person:
        return self.people[self.person[column]]

    def slot_of(self, column: int) -> Slot:
        return self.slots[self.slot[column]]

    def filled(self, held: Integers) -> Integers:
        """How many places of each slot a roster fills."""
        return np.bincount(self.slot, held, len(self.slots)).astype(np.int64)

    def held_in(self, duties: Iterable[Duty]) -> Integers:
        """These duties as a roster, without any that their holders could not have now."""
        return self._table(duties)[self.person, self.slot].clip(self.lower, self.upper)

    def _table(self, duties: Iterable[Duty]) -> Integers:
        people = {person.name: number for number, person in enumerate(self.people)}
        slots = {slot.duty.occurrence: number for number, slot in enumerate(self.slots)}
        table = np.zeros((len(people), len(slots)), dtype=np.int64)
        for duty in duties:
            if duty.person in people and duty.occurrence in slots:
                table[people[duty.person], slots[duty.occurrence]] += 1
        return table

    def _slots(
        self, found: Mapping[Occurrence, tuple[Duty, Places]], fixed: Sequence[Duty], phase: Phase
    ) -> list[Slot]:
        """A place that is kept open, or that an outsider has, is none of the search's."""
        withheld = Counter(d.occurrence for d in fixed if not d.person and not d.extra)
        outside = Counter(d.occurrence for d in fixed if d.outsider)
        unused = Counter(d.occurrence for d in fixed if not d.person)
        added = Counter(d.occurrence for d in fixed if d.person and d.extra)
        slots = []
        for key, (duty, places) in found.items():
            count = places.count - withheld[key] + added[key]
            # Whoever keeps a place open does not want it filled as an extra one.
            most = count if withheld[key] > outside[key] else max(places.most - unused[key], count)
            if most:
                slots.append(
                    Slot(
                        duty,
                        self.problem.item(duty.item),
                        phase,
                        max(min(places.least - outside[key], count), 0),
                        count,
                        most,
                        duty.effort // self.step,
                        int(duty.start.timestamp()),
                        int(duty.end.timestamp()),
                        duty.day.toordinal(),
                        {} if phase is Phase.SETTLED else self._attendance.dues(duty),
                    )
                )
        return slots

    def _free(self) -> Mask:
        """People × slots: whether nothing bars them. Many slots have the same item, or days."""
        attendance, people = self._attendance, self.people
        by_item: dict[str, Mask] = {}
        by_days: dict[object, Mask] = {}
        narrowed = any(
            isinstance(days, DaysFor) for person in people for days in person.unavailable
        )
        busy = [n for n, person in enumerate(people) if self.request.opening.busy.get(person.name)]
        free = np.zeros((len(self.slots), len(people)), dtype=np.bool_)
        for row, slot, taken in zip(free, self.slots, self.fixed.sum(axis=0).tolist(), strict=True):
            duty, days = (
                slot.duty,
                (slot.dated, slot.day, slot.duty.last_day, narrowed and slot.item.name),
            )
            if slot.phase is Phase.SETTLED or taken >= slot.most:
                continue
            if duty.item not in by_item:
                by_item[duty.item] = np.array(
                    [not attendance.item_bar(p, slot.item) for p in people]
                )
            if days not in by_days:
                by_days[days] = np.array([not attendance.day_bar(p, duty) for p in people])
            row[:] = by_item[duty.item] & by_days[days]
            row[[n for n in busy if attendance.is_busy(people[n], duty)]] = False
        return free.T
