"""The rules' primitives, and the quotas, as rows of a program."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple, TypeAlias

from evenhand.solver.algorithms.roster.milp import curve
from evenhand.solver.algorithms.roster.milp.program import Priority
from evenhand.solver.algorithms.roster.milp.rows import Rows
from evenhand.solver.algorithms.roster.model.encoding import primitives
from evenhand.solver.algorithms.roster.model.grid import Grid, Phase
from evenhand.solver.algorithms.roster.model.primitives import (
    Conflict,
    Implication,
    Primitive,
    Series,
    Sum,
    Term,
)
from evenhand.solver.problem import Quota
from evenhand.solver.roster.rules.base import Rule

_Columns: TypeAlias = Sequence[int]

_A_MINIMUM = 60
"""The cost of missing a minimum by one, which every `Sum.scale` divides."""


class _AtMost(NamedTuple):
    """Columns with their factors, whose sum is to be at most `most`."""

    factors: dict[int, int]
    most: int
    missed_by: int = 1
    """The amount by which the primitive is missed, for each step over."""

    def implies(self, other: _AtMost) -> bool:
        """Of two limits."""
        return self.most == other.most and other.factors.items() <= self.factors.items()


class Constraints:
    def __init__(self, grid: Grid, rows: Rows) -> None:
        self._grid, self._rows = grid, rows
        self._cliques: dict[int, set[int]] = defaultdict(set)
        """For each column, the sets that it is in, of which hard rules allow only one column."""

    def add_all(self) -> None:
        """That the copies of a dated duty go to different people is in the columns' bounds."""
        stated = list(primitives(self._grid))
        hard = (p for rule, own in stated if not (rule and rule.soft) for p in own)
        self._note_cliques(p for p in hard if isinstance(p, Sum) and p.most == 1 and not p.factors)
        for rule, own in stated:
            by_person: dict[int | None, list[Primitive]] = defaultdict(list)
            for primitive in own:
                for person in [None] if primitive.people is None else primitive.people:
                    by_person[person].append(primitive)
            for person in sorted(by_person, key=lambda person: person or 0):
                self._add(rule, person, by_person[person])
        for quota in self._grid.problem.quotas:
            self._quota(quota)

    def any_of(self, term: Term, person: int | None) -> _Columns:
        """Columns whose sum is the term: its own if at most one can be held, or an indicator."""
        columns = self._columns(term, person)
        if len(columns) <= 1 or self._exclusive(columns):
            return columns
        return [self._rows.indicator(columns)]

    def _exclusive(self, columns: _Columns) -> bool:
        shared = set.intersection(*(self._cliques[column] for column in columns))
        return bool(shared) and self._rows.lower[columns].sum() <= 1

    def _columns(self, term: Term, person: int | None) -> list[int]:
        table = self._grid.column_of
        people = [person or 0] if term.people is None else term.people
        return [column for p in people for s in term.slots if (column := table[p][s]) >= 0]

    def _note_cliques(self, sums: Iterable[Sum]) -> None:
        single = (own for own in sums if all(len(term.slots) == 1 for term in own.terms))
        pairs = ((own, person) for own in single for person in own.people or ())
        for number, (own, person) in enumerate(pairs):
            columns = [column for term in own.terms for column in self._columns(term, person)]
            if self._rows.lower[columns].sum() <= 1:
                for column in columns:
                    self._cliques[column].add(number)

    def _add(self, rule: Rule | None, person: int | None, own: Sequence[Primitive]) -> None:
        weight, limits = rule and rule.weight, list[_AtMost]()
        for primitive in own:
            scale = primitive.scale if isinstance(primitive, Sum) else 1
            for row in self._linear(primitive, person, soft=bool(weight)):
                columns, factors = list(row.factors), list(row.factors.values())
                if row.most >= sum(factor for factor in factors if factor > 0):
                    continue
                if weight:
                    priority, cost = Priority.COST, self._grid.cost(weight) * row.missed_by // scale
                elif row.most < 0:
                    priority, cost = Priority.MINIMA, _A_MINIMUM // scale
                elif min(factors) < 0:
                    priority, cost = Priority.RULES, 1
                else:
                    _add_limit(limits, row)
                    continue
                self._rows.price(priority, columns, curve.at_most(row.most, cost), factors)
        for row in limits:
            self._rows.limit(list(row.factors), row.most, list(row.factors.values()))

    def _linear(self, primitive: Primitive, person: int | None, *, soft: bool) -> Iterator[_AtMost]:
        match primitive:
            case Sum():
                return self._sum(primitive, person)
            case Conflict():
                return self._conflict(primitive, person)
            case Implication():
                return self._implication(primitive, person, soft)
            case Series():
                return self._series(primitive, person, soft)

    def _sum(self, own: Sum, person: int | None) -> Iterator[_AtMost]:
        factors = own.factors or [1] * len(own.terms)
        parts = [
            (self.any_of(t, person), factor) for t, factor in zip(own.terms, factors, strict=True)
        ]
        if own.most is not None:
            yield _at_most(own.most, *parts)
        if own.least is not None:
            yield _at_most(-own.least, *((columns, -factor) for columns, factor in parts))

    def _conflict(self, own: Conflict, person: int | None) -> Iterator[_AtMost]:
        sides = (self._columns(Term(slots), person) for slots in (own.first, own.second))
        first, second = (self._apart(columns) for columns in sides)
        for one in first:
            for other in second:
                yield _at_most(1, (one, 1), (other, 1))

    def _apart(self, columns: _Columns) -> list[list[int]]:
        """The columns in groups, of each of which at most one can be held."""
        groups: list[list[int]] = []
        for column in columns:
            if groups and self._exclusive([*groups[-1], column]):
                groups[-1].append(column)
            else:
                groups.append([column])
        return groups

    def _implication(self, own: Implication, person: int | None, soft: bool) -> Iterator[_AtMost]:
        if not (own.then and (given := self._columns(own.given, person))):
            return
        if not soft:
            for columns in self._apart(given):
                for term in own.then:
                    yield _at_most(0, (columns, 1), (self._columns(term, person), -1))
            return
        then = [column for term in own.then for column in self.any_of(term, person)]
        if len(own.then) > 1:
            then = [self._rows.indicator(then, len(own.then))]
        yield _at_most(0, (self.any_of(own.given, person), 1), (then, -1))

    def _series(self, own: Series, person: int | None, soft: bool) -> Iterator[_AtMost]:
        """In a series of days off, each day counts as 1 less its term."""
        days, sign = [self.any_of(day, person) for day in own.days], 1 if own.working else -1

        def row(
            most: int, inside: Sequence[int], outside: Sequence[int] = (), by: int = 1
        ) -> _AtMost:
            most -= 0 if own.working else len(inside) - len(outside)
            parts = [(days[day], sign) for day in inside] + [(days[day], -sign) for day in outside]
            return _at_most(most, *parts)._replace(missed_by=by)

        for first in range(len(days) - own.most if own.most else 0):
            window = range(first, first + (own.most or 0) + 1)
            if own.working or own.excused.isdisjoint(window):
                yield row(len(window) - 1, window)
        for first in range(1, len(days)):
            for after in range(first + 1, min(first + (own.least or 1), len(days))):
                run = range(first, after)
                if {first - 1, after} & own.excused or not (
                    own.working or own.excused.isdisjoint(run)
                ):
                    continue
                if soft or not own.excused.isdisjoint(run):
                    yield row(len(run) - 1, run, [first - 1, after], (own.least or 0) - len(run))
                else:
                    yield row(0, [first], [first - 1, after])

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
                self._rows.price(Priority.QUOTAS, columns, curve.at_least(quota.min))


def _at_most(most: int, *parts: tuple[_Columns, int]) -> _AtMost:
    factors: Counter[int] = Counter()
    for columns, factor in parts:
        for column in columns:
            factors[column] += factor
    return _AtMost({column: factor for column, factor in factors.items() if factor}, most)


def _add_limit(limits: list[_AtMost], new: _AtMost) -> None:
    """Of two windows that follow each other, one often has all that the other has."""
    if limits and new.implies(limits[-1]):
        limits[-1] = new
    elif not (limits and limits[-1].implies(new)):
        limits.append(new)
