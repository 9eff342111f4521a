"""A first roster by simulated annealing, where rules tie duties into blocks.

Rounding a relaxation breaks such rules everywhere at once. Here two people exchange whole stretches
of days instead. The priorities are blended into one cost, and any that lags gains weight. That only
steers the walk: the roster kept is the best by the exact costs, priority by priority.
"""

from __future__ import annotations

from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor

import numpy as np

from evenhand.solver.algorithms.instance import Integers
from evenhand.solver.algorithms.roster.budget import Budget
from evenhand.solver.algorithms.roster.milp.program import Priority, Program
from evenhand.solver.algorithms.roster.model.grid import Slot
from evenhand.solver.algorithms.roster.searches.moves import State, Tables, anneal

_WEIGHTS = {
    Priority.RULES: 4,
    Priority.MINIMA: 4,
    Priority.QUOTAS: 4,
    Priority.TURNS: 4,
    Priority.LEAST_PLACES: 2,
    Priority.FIRST_PLACES: 1,
    Priority.OPEN: 3,
    Priority.SPREAD: 0.5,
    Priority.OPEN_AHEAD: 2,
    Priority.GUARANTEE: 2,
    Priority.BALANCE: 1.5,
    Priority.BALANCED_AFTER_ALL: 1,
    Priority.TALLIES: 1.2,
    Priority.CHANGES: 1,
    Priority.COST: 1,
    Priority.EXTRA: 1,
    Priority.WISHES: 0.8,
    Priority.BALANCE_AHEAD: 0.3,
    Priority.UNRANKED_WEEKENDS: 0.2,
    Priority.UNRANKED: 0.1,
    Priority.RANK: 0.1,
    Priority.EVEN: 0.02,
    Priority.ITEMS: 0.01,
    Priority.WEEKENDS: 0.01,
}
"""What it costs at first to be one duty out. Later priorities are left to the exact solves."""
LAST = max(_WEIGHTS)

_WALKS = 2
_TEMPERATURES = np.concatenate([np.geomspace(0.6, 0.12, 170), np.geomspace(0.12, 0.01, 30)])
"""The rules and the shares settle in the first part, and the ranks in the second."""
_HURRY = 4
"""The walks go so much faster once a roster meets every rule, bound and wish."""
_GROWTH, _UNMET_GROWTH, _MOST_GROWTH = 1.06, 3, 10
_ROWS_IN_A_SECOND = 60_000_000


def annealed(
    program: Program,
    person: Integers,
    slot: Integers,
    slots: Sequence[Slot],
    held: Integers,
    budget: Budget,
    work: float,
) -> list[Integers]:
    """The best roster of each walk, which pass no limit. `held` must pass none."""
    tables = _tables(program, person, slot, slots)
    seed = int(budget.spent * 1000)
    states = [_state(program, held, seed + walk) for walk in range(_WALKS)]
    with ThreadPoolExecutor(_WALKS) as pool:
        for temperature in _TEMPERATURES.tolist():
            if not budget.in_time():
                break
            met = any(not state.best_score[: Priority.WISHES + 2].any() for state in states)
            step = work / len(_TEMPERATURES) / (_HURRY if met else 1)
            rows = int(step * _ROWS_IN_A_SECOND)
            for walking in [pool.submit(anneal, tables, s, temperature, rows) for s in states]:
                walking.result()
            for state in states:
                _reweigh(state)
            budget.spend(step)
    return [state.best for state in states]


def _reweigh(state: State) -> None:
    """A priority gains weight while it is behind the best roster's, or a rule while it is broken.

    A bound that has never been met may be out of reach, so it gains only a little.
    """
    first, levels = _first_weights(), np.arange(len(state.score)) - 1
    behind = (state.score > state.best_score) | ((state.score > 0) & (levels <= Priority.RULES))
    unmet = (
        (state.score > 0) & (levels <= Priority.BALANCE) & (state.weights < first * _UNMET_GROWTH)
    )
    grown = state.weights * np.where(behind | unmet, _GROWTH, 1 / _GROWTH)
    state.weights[:] = grown.clip(first, first * _MOST_GROWTH)


def _first_weights() -> np.ndarray:
    return np.array(
        [_WEIGHTS[Priority.RULES], *(_WEIGHTS.get(p, 0) for p in Priority)], dtype=float
    )


def _state(program: Program, held: Integers, seed: int) -> State:
    values, indicators = program.indicators.extended(held).copy(), program.indicators
    score = np.zeros(len(Priority) + 1, dtype=np.int64)
    np.add.at(score, program.priority + 1, program.costs(held) - program.base)

    def blank(size: int) -> Integers:
        return np.zeros(size, dtype=np.int64)

    # Two swaps can change each column twice, and each change can turn all the indicators it feeds.
    changes = 2 * (len(held) + 2 * indicators.inputs.nnz) + 2
    return State(
        values,
        np.concatenate([blank(len(held)), indicators.inputs @ values]),
        program.sums(held),
        score,
        held.copy(),
        score.copy(),
        _first_weights(),
        blank(4 * changes),
        blank(len(program.low)),
        blank(len(program.low)),
        blank(len(program.low)),
        blank(2),
        np.array([seed], dtype=np.uint64),
    )


def _tables(program: Program, person: Integers, slot: Integers, slots: Sequence[Slot]) -> Tables:
    (people, person), (used, slot) = (np.unique(a, return_inverse=True) for a in (person, slot))
    column_of = np.full((len(people), len(used)), -1)
    column_of[person, slot] = np.arange(len(person))
    day_of = np.maximum.accumulate([slots[n].day for n in used])
    day_of = np.unique(day_of, return_inverse=True)[1]
    again, latest = np.full(len(used), -1), dict[str, int]()
    for position, name in reversed(list(enumerate(slots[n].item.name for n in used))):
        again[position], latest[name] = latest.get(name, -1), position
    matrix, fed, each = program.by_column, program.indicators.inputs.tocsc(), program.segments
    sides = 2 * each.row + (each.sign > 0)
    whole = (
        column_of,
        np.searchsorted(day_of, np.arange(day_of[-1] + 2)),
        day_of,
        again,
        program.lower,
        program.upper,
        matrix.indptr,
        matrix.indices,
        matrix.data,
        fed.indptr,
        fed.indices + len(person),
        np.concatenate([np.zeros(len(person)), program.indicators.least]),
        program.low,
        program.high,
        program.priority + 1,
        np.searchsorted(sides, np.arange(2 * len(program.low) + 1)),
        each.length,
        each.slope,
    )
    arrays = [np.ascontiguousarray(array, dtype=np.int64) for array in whole]
    return Tables._make([*arrays, program.blended_slopes, 1 / program.duty_sizes])
