"""Each rule as an automaton that reads a person's line, a day at a time.

A step is one rule's part in one day. Steps are values, so days that are alike are worked out once.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator
from functools import cached_property
from typing import Any, NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.optimise.model import Integers, Run, Sum, Term

Move: TypeAlias = tuple[Hashable, int] | None
"""The next state and what the move costs or counts, or None if it is forbidden."""


class Count(NamedTuple):
    """Adds up a sum's terms. Its state has a bit for each term of several days already counted."""

    weights: tuple[int, ...]
    spans: tuple[tuple[int, int, int, bool], ...]
    """For each such term: its bit, its weight, its choices today, and whether it ends today."""

    def sees(self, choice: int) -> Hashable:
        return self.weights[choice], *(choices >> choice & 1 for _, _, choices, _ in self.spans)

    def move(self, state: Any, choice: int) -> tuple[int, int]:
        counted, amount = state or 0, self.weights[choice]
        for bit, weight, choices, ends in self.spans:
            if choices >> choice & 1 and not counted & bit:
                counted |= bit
                amount += weight
            if ends:
                counted &= ~bit
        return counted, amount


class Bounded(NamedTuple):
    """A short sum, whose value is part of the state until nothing can take it out of bounds."""

    counter: Count
    low: int
    high: int
    penalty: float | None
    once: bool
    least_to_come: int
    most_to_come: int

    def sees(self, choice: int) -> Hashable:
        return self.counter.sees(choice)

    def move(self, state: Any, choice: int) -> Move:
        if state == "settled":
            return state, 0
        value, counted = state or (0, 0)
        counted, amount = self.counter.move(counted, choice)
        value += amount
        least, most = value + self.least_to_come, value + self.most_to_come
        if self.low <= least and most <= self.high:
            return "settled", 0
        over, under = max(least - self.high, 0), max(self.low - most, 0)
        if self.penalty is None and (over or under):
            return None
        if self.once and (over or under):
            return "settled", round(self.penalty or 0)
        # What is sure to be missed is paid for at once, which leaves fewer values to tell apart.
        return (value - over + under, counted), round((over + under) * (self.penalty or 0))


class Streak(NamedTuple):
    """A run. Its state is the length so far, and how many more days it must last."""

    choices: int
    least: int
    most: int | None
    penalty: float | None
    excused_before: bool
    excused: bool

    def sees(self, choice: int) -> Hashable:
        return self.choices >> choice & 1

    def move(self, state: Any, choice: int) -> Move:
        length, short = state or (0, 0)
        if self.choices >> choice & 1:
            short = max((short if length else self.least * (not self.excused_before)) - 1, 0)
            missed = int(length == self.most)
            length = 1 if self.most is None else min(length + 1, self.most)
        else:
            length, short, missed = 0, 0, short * (not self.excused)
        if missed and self.penalty is None:
            return None
        return (length, short), round(missed * (self.penalty or 0))


Step: TypeAlias = Count | Bounded | Streak


class Tally:
    """A sum's terms by day: `weights` for those within one day, and `spans` for the others."""

    def __init__(self, rule: Sum, allowed: NDArray[np.bool_]) -> None:
        self.rule, choices = rule, allowed.shape[1]
        self.first = min(map(min, rule.terms), default=0) // choices
        self.days = max(map(max, rule.terms), default=0) // choices - self.first + 1
        self.spans: list[tuple[int, dict[int, int]]] = []
        options: list[int] = []
        weights: list[int] = []
        for term, weight in zip(rule.terms, rule.weights, strict=True):
            if len(term) == 1 or min(term) // choices == max(term) // choices:
                options += term
                weights += [weight] * len(term)
            else:
                self.spans.append((weight, _by_day(term, self.first, choices)))
        flat = np.zeros(self.days * choices, dtype=np.int64)
        np.add.at(flat, np.array(options, dtype=np.int64) - self.first * choices, weights)
        self.weights: Integers = flat.reshape(-1, choices) * allowed[self.first :][: self.days]
        spanned = (weight for weight, _ in self.spans)
        self.unit = math.gcd(int(np.gcd.reduce(self.weights, axis=None)), *spanned) or 1
        falls, rises = self.weights.min(axis=1), self.weights.max(axis=1)
        for weight, by_day in self.spans:
            (rises if weight > 0 else falls)[max(by_day)] += weight
        self.least_from: list[int] = [*falls[::-1].cumsum()[::-1].tolist(), 0]
        self.most_from: list[int] = [*rises[::-1].cumsum()[::-1].tolist(), 0]

    @property
    def can_be_missed(self) -> bool:
        return self.least_from[0] < self.rule.low or self.most_from[0] > self.rule.high

    @cached_property
    def direction(self) -> Hashable:
        """Equal for sums that count the same thing, perhaps in other units."""
        counted = np.flatnonzero(self.weights)
        options = counted + self.first * self.weights.shape[1]
        spans = ((w // self.unit, self.first, *by_day.items()) for w, by_day in self.spans)
        return options.tobytes(), (self.weights.ravel()[counted] // self.unit).tobytes(), *spans

    def counts(self, unit: int = 1) -> Iterator[Count]:
        spans: list[list[tuple[int, int, int, bool]]] = [[] for _ in range(self.days)]
        for weight, by_day in self.spans:
            days = range(min(by_day), max(by_day) + 1)
            taken = {span[0] for day in days for span in spans[day]}
            bit = next(1 << n for n in range(len(taken) + 1) if 1 << n not in taken)
            for day in days:
                spans[day].append((bit, weight // unit, by_day.get(day, 0), day == days[-1]))
        for weights, today in zip((self.weights // unit).tolist(), spans, strict=True):
            yield Count(tuple(weights), tuple(today))

    def bounded(self) -> Iterator[Bounded]:
        rule = self.rule
        for day, count in enumerate(self.counts(), 1):
            to_come = self.least_from[day], self.most_from[day]
            yield Bounded(count, rule.low, rule.high, rule.penalty, rule.once, *to_come)


def streaks(run: Run, choices: int) -> Iterator[Streak]:
    working = _by_day(run.options, 0, choices)
    for day in run.days:
        held, excused = working.get(day, 0), day in run.excused
        counted = held if run.working else 0 if excused else ~held
        excused_before = day == run.days[0] or day - 1 in run.excused
        yield Streak(counted, run.least, run.most, run.penalty, excused_before, excused)


def _by_day(options: Term, first: int, choices: int) -> dict[int, int]:
    """For each day counted from `first`, a bit for each of its choices."""
    by_day: dict[int, int] = {}
    for option in options:
        day = option // choices - first
        by_day[day] = by_day.get(day, 0) | 1 << option % choices
    return by_day
