"""The inner loop of the annealing, compiled: moves between lines of work, and what they cost."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.compiled import inlined, kernel

_LONGEST_SWAP = 7
_LONGEST_RUN = 4


class Tables(NamedTuple):
    """A program as arrays. Each `..._from` has where a column's, row's or day's entries begin."""

    column_of: Integers
    """By person and slot, or -1."""
    slots_from: Integers
    day_of: Integers
    """Of each slot."""
    again: Integers
    """For each slot, the next one of its item, or -1."""
    lower: Integers
    upper: Integers
    rows_from: Integers
    rows: Integers
    factors: Integers
    fed_from: Integers
    fed: Integers
    """The columns of the indicators that a column is an input of."""
    least: Integers
    """By column: what an indicator's inputs must sum to."""
    low: Integers
    high: Integers
    level: Integers
    """Of each row: its place in a score, which begins with the limits that are passed."""
    segments_from: Integers
    """For row `r`, those below its band at `2 * r` and those above it at `2 * r + 1`."""
    length: Integers
    slope: Integers
    blended: NDArray[np.float64]
    """Of each segment: its slope, where being one duty out costs about 1."""
    per_step: NDArray[np.float64]
    """Of each row: what part of a duty one step over its limit is."""


class State(NamedTuple):
    values: Integers
    """Of the roster's columns and the indicators."""
    inputs: Integers
    sums: Integers
    score: Integers
    best: Integers
    best_score: Integers
    weights: NDArray[np.float64]
    """Of each level."""
    changed: Integers
    """The columns of the move being tried, and then by how much: the first `sizes[0]` pairs."""
    touched: Integers
    """Its rows: the first `sizes[1]`."""
    shift: Integers
    """By row: how far the move takes its sum."""
    marked: Integers
    sizes: Integers
    seed: NDArray[np.uint64]


@kernel
def anneal(t: Tables, s: State, temperature: float, work: int) -> None:
    """Try moves until about so many rows have been looked at."""
    while work > 0:
        s.sizes[0] = s.sizes[1] = 0
        possible = _propose(t, s)
        if possible:
            _follow(t, s)
        work -= 20 + s.sizes[1]
        limit = -temperature * math.log((_random(s, 1 << 30) + 1) / (1 << 30))
        if possible and s.sizes[0] and _difference(t, s) <= limit:
            _accept(t, s)
        else:
            _undo(t, s, possible)


@inlined
def _propose(t: Tables, s: State) -> bool:
    people, slots = t.column_of.shape
    one, other, slot = _random(s, people), _random(s, people), _random(s, slots)
    day, kind = t.day_of[slot], _random(s, 20)
    if kind < 3:
        return _rewrite(t, s, one, slot)
    if kind < 5:  # Where a day can have several duties, one of them alone.
        second = _random(s, slots) if kind == 4 else slot
        return _exchange(t, s, one, other, slot, slot + 1) and (
            second == slot or _exchange(t, s, one, other, second, second + 1)
        )
    if not _swap(t, s, one, other, day) or not s.sizes[0]:
        return False
    if kind < 12:
        return True
    if kind < 16:  # A second swap can give back the hours that the first one moved.
        return _swap(t, s, one, other, t.day_of[_random(s, slots)])
    return _swap(t, s, other, _random(s, people), max(day + _random(s, 7) - 3, 0))


@inlined
def _swap(t: Tables, s: State, one: int, other: int, day: int) -> bool:
    """Two people exchange all that they have on some days running."""
    days, last = 1 + _random(s, 1 + _random(s, _LONGEST_SWAP)), len(t.slots_from) - 1
    return _exchange(
        t, s, one, other, t.slots_from[min(day, last)], t.slots_from[min(day + days, last)]
    )


@inlined
def _exchange(t: Tables, s: State, one: int, other: int, first: int, past: int) -> bool:
    for slot in range(first, past):
        giver, taker = t.column_of[one, slot], t.column_of[other, slot]
        has = s.values[giver] - t.lower[giver] if giver >= 0 else 0
        other_has = s.values[taker] - t.lower[taker] if taker >= 0 else 0
        if has < other_has:
            giver, taker = taker, giver
        if has != other_has:
            if taker < 0 or s.values[taker] >= t.upper[taker]:
                return False
            _change(s, giver, -1)
            _change(s, taker, 1)
    return True


@inlined
def _rewrite(t: Tables, s: State, person: int, slot: int) -> bool:
    """Someone takes an item several times running, or nothing, in place of what they had."""
    clears, takes = _random(s, 4) > 0, _random(s, 4) > 0
    for _ in range(1 + _random(s, 1 + _random(s, _LONGEST_RUN))):
        if slot < 0:
            break
        day = t.day_of[slot]
        for other in range(t.slots_from[day], t.slots_from[day + 1]):
            column = t.column_of[person, other]
            if column < 0:
                continue
            if other == slot and takes:
                if s.values[column] < t.upper[column]:
                    _change(s, column, 1)
            elif (clears or other == slot) and s.values[column] > t.lower[column]:
                _change(s, column, -1)
        slot = t.again[slot]
    return True


@inlined
def _change(s: State, column: int, by: int) -> None:
    s.values[column] += by
    s.changed[2 * s.sizes[0]], s.changed[2 * s.sizes[0] + 1] = column, by
    s.sizes[0] += 1


@inlined
def _follow(t: Tables, s: State) -> None:
    """Carry the changes to the indicators, which are changes in their turn, and to the rows."""
    position = 0
    while position < s.sizes[0]:
        column, by = s.changed[2 * position], s.changed[2 * position + 1]
        position += 1
        for entry in range(t.fed_from[column], t.fed_from[column + 1]):
            indicator = t.fed[entry]
            s.inputs[indicator] += by
            difference = int(s.inputs[indicator] >= t.least[indicator]) - s.values[indicator]
            if difference:
                _change(s, indicator, difference)
        for entry in range(t.rows_from[column], t.rows_from[column + 1]):
            row = t.rows[entry]
            s.shift[row] += by * t.factors[entry]
            if not s.marked[row]:
                s.marked[row] = 1
                s.touched[s.sizes[1]] = row
                s.sizes[1] += 1


@inlined
def _difference(t: Tables, s: State) -> float:
    difference = 0.0
    for position in range(s.sizes[1]):
        row = s.touched[position]
        old, new = s.sums[row], s.sums[row] + s.shift[row]
        if old != new and (max(old, new) > t.high[row] or min(old, new) < t.low[row]):
            difference += _weighed(t, s, row, new) - _weighed(t, s, row, old)
    return difference


@inlined
def _weighed(t: Tables, s: State, row: int, total: int) -> float:
    side = 2 * row + int(total > t.high[row])
    beyond, cost = max(total - t.high[row], t.low[row] - total), 0.0
    if beyond > 0 and t.segments_from[side] == t.segments_from[side + 1]:
        return s.weights[0] * beyond * t.per_step[row]
    for segment in range(t.segments_from[side], t.segments_from[side + 1]):
        if beyond <= 0:
            break
        cost += min(beyond, t.length[segment]) * t.blended[segment]
        beyond -= t.length[segment]
    return s.weights[t.level[row]] * cost


@inlined
def _tally(t: Tables, s: State, row: int, sign: int) -> None:
    """Add the row's exact cost to the score, or take it off."""
    total = s.sums[row]
    side, beyond = 2 * row + int(total > t.high[row]), max(total - t.high[row], t.low[row] - total)
    if beyond > 0 and t.segments_from[side] == t.segments_from[side + 1]:
        s.score[0] += sign * beyond
    for segment in range(t.segments_from[side], t.segments_from[side + 1]):
        if beyond <= 0:
            break
        s.score[t.level[row]] += sign * min(beyond, t.length[segment]) * t.slope[segment]
        beyond -= t.length[segment]


@inlined
def _accept(t: Tables, s: State) -> None:
    for position in range(s.sizes[1]):
        row = s.touched[position]
        if s.shift[row]:
            _tally(t, s, row, -1)
            s.sums[row] += s.shift[row]
            _tally(t, s, row, 1)
        s.shift[row] = s.marked[row] = 0
    level = 0
    while level < len(s.score) - 1 and s.score[level] == s.best_score[level]:
        level += 1
    if s.score[level] < s.best_score[level]:
        for level in range(len(s.score)):
            s.best_score[level] = s.score[level]
        for column in range(len(s.best)):
            s.best[column] = s.values[column]


@inlined
def _undo(t: Tables, s: State, followed: bool) -> None:
    for position in range(s.sizes[1]):
        s.shift[s.touched[position]] = s.marked[s.touched[position]] = 0
    for position in range(s.sizes[0]):
        column, by = s.changed[2 * position], s.changed[2 * position + 1]
        s.values[column] -= by
        for entry in range(t.fed_from[column], t.fed_from[column + 1] if followed else 0):
            s.inputs[t.fed[entry]] -= by


@inlined
def _random(s: State, below: int) -> int:
    """From the high bits of Knuth's 64-bit linear congruential generator."""
    s.seed[0] = s.seed[0] * np.uint64(6364136223846793005) + np.uint64(1442695040888963407)
    return np.int64(s.seed[0] >> np.uint64(33)) * below >> 31  # type: ignore[return-value]
