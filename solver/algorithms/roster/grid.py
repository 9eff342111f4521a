"""Who could take what: a period and its surroundings, in whole numbers and a fixed order."""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum, auto
from fractions import Fraction
from functools import cached_property
from typing import TypeAlias

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.ahead import look_ahead
from evenhand.solver.order import item_order, people_order
from evenhand.solver.problem import Item, Person
from evenhand.solver.roster.attendance import Attendance
from evenhand.solver.roster.duties import Duty, Occurrence, Timing
from evenhand.solver.roster.period import PeriodRequest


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
    places: int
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

    People are in the order that breaks ties, and efforts are counted in `step`s.
    """

    def __init__(self, request: PeriodRequest) -> None:
        self.request, self.problem = request, (problem := request.problem)
        own = {duty.slot for duty in request.duties}
        pinned = {duty.slot: duty.person for duty in request.pinned if duty.slot in own}
        occurrences = {duty.occurrence for duty in request.duties}
        settled = [
            duty
            for duty in request.opening.nearby
            if duty.person and duty.dated and duty.occurrence not in occurrences
        ]
        ahead, self.sees_whole_periods = look_ahead(request)
        fixed = [*(duty for duty in request.pinned if duty.slot in own), *settled]
        self.people = [problem.people[position] for position in people_order(problem)]
        # Someone who has been removed may still hold a pinned duty, or one nearby.
        gone = {duty.person for duty in fixed if duty.person} - set(problem.person_positions)
        self.people += [Person(name, Fraction(0)) for name in sorted(gone)]

        efforts = {duty.effort for duty in (*request.duties, *ahead)} or {1}
        scale = math.lcm(*(effort.denominator for effort in efforts))
        self.step = Fraction(math.gcd(*(int(effort * scale) for effort in efforts)), scale)
        self._attendance = Attendance(problem)
        given = [duty for duty in request.duties if pinned.get(duty.slot, True)]
        order = {problem.items[item].name: n for n, item in enumerate(item_order(problem))}
        self.slots = sorted(
            self._slots(given, Phase.NOW)
            + self._slots(ahead, Phase.AHEAD)
            + self._slots(settled, Phase.SETTLED),
            key=lambda slot: (slot.start, slot.end, order.get(slot.item.name, -1)),
        )
        self.person, self.slot, self.lower, self.upper = self._columns(fixed)
        ends = np.searchsorted(self.slot, np.arange(len(self.slots) + 1)).tolist()
        self.takers = [range(ends[n], ends[n + 1]) for n in range(len(self.slots))]
        """For each slot, its columns."""
        self.options: list[list[Option]] = [[] for _ in self.people]
        """For each person."""
        for column, (p, s) in enumerate(zip(self.person.tolist(), self.slot.tolist(), strict=True)):
            self.options[p].append((column, self.slots[s]))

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
        holders = _holders(duties)
        held = np.zeros_like(self.lower)
        for slot, columns in zip(self.slots, self.takers, strict=True):
            if names := holders.get(slot.duty.occurrence):
                held[columns] = [names[self.holder(column).name] for column in columns]
        return held.clip(self.lower, self.upper)

    def _slots(self, duties: Sequence[Duty], phase: Phase) -> list[Slot]:
        first = {duty.occurrence: duty for duty in reversed(duties)}
        return [
            Slot(
                duty := first[occurrence],
                self.problem.item(duty.item),
                phase,
                places,
                duty.effort // self.step,
                int(duty.start.timestamp()),
                int(duty.end.timestamp()),
                duty.day.toordinal(),
                {} if phase is Phase.SETTLED else self._attendance.dues(duty),
            )
            for occurrence, places in Counter(duty.occurrence for duty in duties).items()
        ]

    def _columns(self, fixed: Sequence[Duty]) -> Integers:
        holders, table = _holders(fixed), []
        for position, slot in enumerate(self.slots):
            taken = holders.get(slot.duty.occurrence, Counter())
            spare = slot.places - taken.total()
            for number, person in enumerate(self.people):
                least = most = taken[person.name]
                if spare > 0 and self._attendance.bar(person, slot.duty) is None:
                    most = max(least, 1) if slot.dated else least + spare
                if most:
                    table.append((number, position, least, most))
        return np.array(table, dtype=np.int64).reshape(-1, 4).T.copy()


def _holders(duties: Iterable[Duty]) -> dict[Occurrence, Counter[str]]:
    holders: dict[Occurrence, Counter[str]] = defaultdict(Counter)
    for duty in duties:
        if duty.person:
            holders[duty.occurrence][duty.person] += 1
    return holders
