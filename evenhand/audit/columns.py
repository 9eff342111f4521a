"""Each person's part of a lottery's table, which shows their odds and nobody else's."""

from __future__ import annotations

from itertools import accumulate, pairwise

import numpy as np

from evenhand.solver import limits
from evenhand.solver.lottery import Lottery
from evenhand.solver.odds import unbroken_runs
from evenhand.solver.problem import NOBODY, Problem

RawColumn = dict[str, list[str]]


def columns(lottery: Lottery) -> list[RawColumn]:
    """For each person, every run of tickets on which a copy is theirs, by item and then ticket."""
    problem = lottery.shared
    dealt = [str(n) for n in (0, *accumulate(lottery.outcome_tickets))]
    person, item, start, stop = unbroken_runs(problem, lottery.table)
    order = np.lexsort((stop, start, item, person))
    cuts = np.searchsorted(person[order], range(1, len(problem.people)))
    names = list(problem.item_positions)
    return [
        {
            "items": [names[i] for i in item[own].tolist()],
            "starts": [dealt[i] for i in start[own].tolist()],
            "ends": [dealt[i] for i in stop[own].tolist()],
        }
        for own in np.split(order, cuts)
    ]


def seen_by(problem: Problem, person: int, method: str, column: RawColumn, tickets: int) -> Lottery:
    """The lottery as far as one column tells: what is not theirs is another's, or unfilled.

    Raises `ValueError` for a column that no table has.
    """
    starts, ends = list(map(int, column["starts"])), list(map(int, column["ends"]))
    cuts = sorted({0, tickets, *starts, *ends})
    if cuts[-1] > tickets or len(cuts) * len(problem.copies) > 2 * limits.MAX_OUTCOMES_TIMES_COPIES:
        raise ValueError("the column does not fit its lottery")
    row = {cut: number for number, cut in enumerate(cuts)}
    steps = np.zeros((len(cuts), len(problem.items)), dtype=np.int32)
    for name, start, end in zip(column["items"], starts, ends, strict=True):
        if start >= end:
            raise ValueError("the column has a run of no tickets")
        steps[row[start], problem.item_positions[name]] += 1
        steps[row[end], problem.item_positions[name]] -= 1
    held = steps.cumsum(axis=0, dtype=np.int32)[:-1]
    alone = len(problem.people) == 1 and not problem.each
    if (held > problem.counts).any() or (alone and (held < problem.counts).any()):
        raise ValueError("the column does not fit its problem")
    nth_copy = np.arange(len(problem.copies)) - np.searchsorted(problem.copies, problem.copies)
    other = NOBODY if problem.each else (person + 1) % len(problem.people)
    table = np.where(nth_copy < held[:, problem.copies], np.int16(person), np.int16(other))
    return Lottery(problem, method, tuple(end - start for start, end in pairwise(cuts)), table)
