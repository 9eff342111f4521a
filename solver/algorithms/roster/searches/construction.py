"""Rosters made quickly and without a solver, that keep the rules."""

from __future__ import annotations

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.milp.program import Priority, Program


def completed(program: Program, wanted: Integers) -> Integers:
    """As much of `wanted` as the rules allow, with its gaps filled by whoever is most behind."""
    held = program.lower.copy()
    sums = program.sums(held)
    for column in np.arange(len(held)).repeat((wanted - held).clip(0)).tolist():
        program.take(column, held, sums)

    balances = np.flatnonzero(program.priority == Priority.BALANCE)
    balance_of = np.zeros(len(held), dtype=np.intp)
    for row in balances.tolist():
        balance_of[program.columns_of(row)] = row
    for priority in Priority.TURNS, Priority.LEAST_PLACES, Priority.OPEN, Priority.OPEN_AHEAD:
        for row in np.flatnonzero(program.priority == priority).tolist():
            takers = program.columns_of(row)
            while sums[row] < program.low[row]:
                behind = (program.high - sums)[balance_of[takers]]
                order = takers[np.argsort(-behind, kind="stable")].tolist()
                if not any(program.take(column, held, sums) for column in order):
                    break
    return _in_company(program, held)


def _in_company(program: Program, held: Integers) -> Integers:
    """The roster without the duties whose holders lack what a rule ties to them."""
    rules = program.priority == Priority.RULES
    while True:
        broken = program.matrix[np.flatnonzero(rules & (program.sums(held) > program.high))]
        alone = program.indicators.closure[broken.indices[broken.data > 0]].indices
        alone = alone[held[alone] > program.lower[alone]]
        if not len(alone):
            return held
        held[alone] = program.lower[alone]
