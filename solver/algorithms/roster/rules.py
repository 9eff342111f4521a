"""The rules and quotas as rows of a program. `solver.roster.breaches` is their check."""

from __future__ import annotations

import math
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations, pairwise
from typing import TypeAlias, assert_never

from evenhand.solver.algorithms.roster.curve import at_least, at_most
from evenhand.solver.algorithms.roster.grid import Grid, Option, Phase
from evenhand.solver.algorithms.roster.program import Priority, Rows
from evenhand.solver.problem import Quota
from evenhand.solver.roster.rules import Apart, Cap, Needs, Rest, Rule, Together

_Options: TypeAlias = Sequence[Option]


class Constraints:
    def __init__(self, grid: Grid, rows: Rows) -> None:
        self._grid, self._rows = grid, rows

    def add_all(self) -> None:
        """That the copies of a dated duty go to different people is in the columns' bounds."""
        problem = self._grid.problem
        if not any(isinstance(r, Rest) and not (r.who or r.what) for r in problem.rules):
            for options in self._grid.options:
                self._one_at_a_time([option for option in options if option[1].timed], 0)
        for rule in problem.rules:
            self._add(rule)
        for quota in problem.quotas:
            self._quota(quota)

    def _add(self, rule: Rule) -> None:
        match rule:
            case Rest():
                for options in self._bound(rule):
                    self._one_at_a_time(options, math.ceil(rule.hours * 3600))
            case Cap():
                for options in self._bound(rule):
                    self._cap(options, rule)
            case Together():
                self._together(rule)
            case Apart():
                self._apart(rule)
            case Needs():
                self._needs(rule)
            case _:
                assert_never(rule)

    def _one_at_a_time(self, options: _Options, rest: int) -> None:
        """One row for each largest set of duties that, with their rest, share a moment."""
        running: list[tuple[int, int]] = []
        for column, slot in options:
            still = [(rested, other) for rested, other in running if rested > slot.start]
            if len(still) < len(running) > 1:
                self._rows.limit([other for _, other in running], 1)
            running = [*still, (slot.end + rest, column)]
        if len(running) > 1:
            self._rows.limit([other for _, other in running], 1)

    def _cap(self, options: _Options, rule: Cap) -> None:
        days, reached = [slot.day for _, slot in options], 0
        for first, day in enumerate(days):
            past = bisect_left(days, day + rule.days)
            if past > reached and past - first > rule.most:
                self._rows.limit([column for column, _ in options[first:past]], rule.most)
            reached = past

    def _together(self, rule: Together) -> None:
        """A day can straddle two periods, and what is only planned ahead is no company yet."""
        grid = self._grid
        for serving in self._by_day(rule):
            ahead = {c for own in serving for c in own if grid.slot_of(c).phase is Phase.AHEAD}
            for own, others in pairwise([*serving, serving[0]]):
                for column in own:
                    company = [c for c in others if column in ahead or c not in ahead]
                    factors = [1, *[-1] * len(company)]
                    self._rows.price(Priority.RULES, [column, *company], at_most(0), factors)

    def _apart(self, rule: Apart) -> None:
        for serving in self._by_day(rule):
            if all(len(own) <= 1 for own in serving):
                self._rows.limit([column for own in serving for column in own], 1)
                continue
            for own, others in combinations(serving, 2):
                for column in own if others else ():
                    many = len(others)
                    self._rows.limit([column, *others], many, [many, *[1] * many])

    def _needs(self, rule: Needs) -> None:
        grid = self._grid
        for slot, columns in zip(grid.slots, grid.takers, strict=True):
            if slot.dated and rule.covers(slot.item):
                members = [c for c in columns if rule.group in grid.holder(c).groups]
                others = [c for c in columns if c not in members and rule.binds(grid.holder(c))]
                # Each member leaves room for one person fewer than the places.
                factors = [1] * len(others) + [1 - slot.places] * len(members)
                self._rows.price(Priority.RULES, others + members, at_most(0), factors)

    def _quota(self, quota: Quota) -> None:
        """Whoever is there for none of the period's duties is excused."""
        grid = self._grid
        there = {name for slot in grid.slots if slot.phase is Phase.NOW for name in slot.dues}
        counted = {
            person: [
                column
                for column, slot in options
                if slot.phase is Phase.NOW and quota.category in (None, *slot.item.categories)
            ]
            for person, options in enumerate(grid.options)
            if quota.group in (None, *grid.people[person].groups)
        }
        present = [own for person, own in counted.items() if grid.people[person].name in there]
        if quota.group and present:
            present = [[column for own in counted.values() for column in own]]
        for columns in present:
            if quota.max is not None:
                self._rows.limit(columns, quota.max)
            if quota.min:
                self._rows.price(Priority.QUOTAS, columns, at_least(quota.min))

    def _bound(self, rule: Rest | Cap) -> Iterator[_Options]:
        for person, options in zip(self._grid.people, self._grid.options, strict=True):
            if rule.binds(person):
                yield _covered(rule, options)

    def _by_day(self, rule: Together | Apart) -> Iterator[list[list[int]]]:
        """For each day, the columns of each of the rule's people."""
        grid = self._grid
        named = [n for n, person in enumerate(grid.people) if person.name in rule.people]
        days: dict[int, list[list[int]]] = defaultdict(lambda: [[] for _ in named])
        for position, person in enumerate(named):
            for column, slot in _covered(rule, grid.options[person]):
                days[slot.day][position].append(column)
        return iter(days.values())


def _covered(rule: Rule, options: _Options) -> _Options:
    return [(column, slot) for column, slot in options if slot.dated and rule.covers(slot.item)]
