"""Each person's rules as a layered graph, in which a path is a line that keeps the short ones.

A node is a state of all the person's automata between two days. Sums over many days would multiply
the nodes, so they are resources that a path uses up. The first few are the axes of the dynamic
program's table. The others must be plain caps, which it prices and then checks.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import starmap
from typing import NamedTuple, TypeAlias

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.optimise.automata import Step, Tally, streaks
from evenhand.solver.algorithms.roster.optimise.model import (
    Conflict,
    Integers,
    Model,
    Rule,
    Run,
    Sum,
    Unsupported,
)

AXES = 3
_SHORT = 7
"""A sum over at most so many days is held in the nodes."""
_MOST_NODES = 1_500
_FEW_VALUES = 512
"""A cap becomes an axis only while the axes have no more than so many values together."""

_State: TypeAlias = tuple[int, tuple[Hashable, ...]]
"""The options that conflicts now bar, as bits from today on, and each automaton's state."""
_Arc: TypeAlias = tuple[int, ...]
"""The next node, the group of choices, the penalty, and what it adds to each axis."""


class Graph(NamedTuple):
    """One person's layers. People share the arrays of nodes and arcs, since many layers recur."""

    first_node: NDArray[np.int32]
    nodes: NDArray[np.int32]
    """How many each layer has. The first and the last have one."""
    group: NDArray[np.int32]
    """By day and choice. Choices that only caps tell apart share arcs. A barred one has -1."""
    parent: NDArray[np.int32]
    """A node has its own arcs, and all those of its parent: an earlier node of its layer, or -1."""
    first_arc: NDArray[np.int32]
    arcs: NDArray[np.int32]


class Caps(NamedTuple):
    most: Integers
    kind: NDArray[np.int32]
    """By day and choice."""
    uses: Integers
    """By kind and cap."""


class Limit(NamedTuple):
    """A sum's bounds. Its value is `unit` times that of its axis."""

    axis: int
    unit: int
    low: int
    high: int
    penalty: float | None


@dataclass(frozen=True)
class Network:
    graph: Graph
    limits: list[Limit]
    caps: Caps


class _Day(NamedTuple):
    allowed: tuple[int, ...]
    bars: tuple[int, ...]
    """For each choice, the options that it bars, as bits from tomorrow on."""
    steps: tuple[tuple[Step, int, bool], ...]
    """Those under way come first. Each has its axis, or -1, and whether it goes on tomorrow."""


@dataclass(eq=False)
class _Layer:
    group: list[int]
    arcs: list[list[_Arc]]
    states_after: tuple[_State, ...]


def networks(model: Model, carry_on: Callable[[], None]) -> list[Network]:
    """One for each person. `carry_on` is called between them, and may raise."""
    _, days, choices = model.allowed.shape
    builder, people = _Builder(), []
    for allowed, rules in zip(model.allowed, model.rules, strict=True):
        carry_on()
        tallies = [Tally(rule, allowed) for rule in rules if isinstance(rule, Sum)]
        short, axes, caps = _sorted_out([tally for tally in tallies if tally.can_be_missed])
        layers = builder.forwards(_days(allowed, rules, short, [own[0] for own in axes]))
        own = *zip(*builder.backwards(layers), strict=True), [layer.group for layer in layers]
        people.append((_arrays(*own), _limits(axes), _caps(caps, days, choices)))
    shared = _arrays(builder.parent, builder.first_arc, builder.arcs)
    return [Network(Graph(*own, *shared), limits, caps) for own, limits, caps in people]


def _arrays(*tables: Sequence[object]) -> list[NDArray[np.int32]]:
    try:
        return [np.array(table, dtype=np.int32) for table in tables]
    except OverflowError:
        raise Unsupported("a weight is too large") from None


def _sorted_out(tallies: Sequence[Tally]) -> tuple[list[Tally], list[list[Tally]], list[Tally]]:
    """The sums to hold in the nodes, on each axis, and as caps."""
    short, caps = [], []
    axes: dict[Hashable, list[Tally]] = {}
    for tally in sorted(tallies, key=lambda tally: tally.rule.optional):
        rule = tally.rule
        if not rule.optional and (tally.days <= _SHORT or rule.once or min(rule.weights) < 0):
            short.append(tally)
        elif not tally.spans and rule.low <= 0 and rule.penalty is None:
            caps.append(tally)
        elif tally.direction in axes or len(axes) < AXES:
            axes.setdefault(tally.direction, []).append(tally)
        elif not rule.optional:
            raise Unsupported(f"someone has more than {AXES} long totals that are not plain caps")

    def values(*alike: Tally) -> int:
        return min(min(own.rule.high, own.most_from[0]) // own.unit + 1 for own in alike)

    held = list(axes.values())
    caps.sort(key=values)
    while caps and len(held) < AXES:
        if math.prod(starmap(values, held)) * values(caps[0]) > _FEW_VALUES:
            break
        held.append([caps.pop(0)])
    return short, held, caps


def _limits(axes: Sequence[Sequence[Tally]]) -> list[Limit]:
    return [
        Limit(axis, own.unit, own.rule.low, own.rule.high, own.rule.penalty)
        for axis, alike in enumerate(axes)
        for own in alike
    ]


def _caps(caps: Sequence[Tally], days: int, choices: int) -> Caps:
    most = np.array([cap.rule.high // cap.unit for cap in caps], dtype=np.int64)
    uses = np.zeros((days, choices, len(caps)), dtype=np.int64)
    for number, cap in enumerate(caps):
        uses[cap.first : cap.first + cap.days, :, number] = cap.weights // cap.unit
    rows = uses.reshape(days * choices, len(caps))
    kinds: dict[bytes, tuple[int, int]] = {}
    kind = [kinds.setdefault(row.tobytes(), (len(kinds), n))[0] for n, row in enumerate(rows)]
    examples = [example for _, example in kinds.values()]
    return Caps(most, np.array(kind, dtype=np.int32).reshape(days, choices), rows[examples])


def _days(
    allowed: NDArray[np.bool_], rules: Sequence[Rule], short: Sequence[Tally], axes: Sequence[Tally]
) -> list[_Day]:
    days, choices = allowed.shape
    automata: list[tuple[int, int, Sequence[Step]]] = [
        *((run.days[0], -1, list(streaks(run, choices))) for run in rules if isinstance(run, Run)),
        *((tally.first, -1, list(tally.bounded())) for tally in short),
        *((tally.first, axis, list(tally.counts(tally.unit))) for axis, tally in enumerate(axes)),
    ]
    steps: list[list[tuple[Step, int, bool]]] = [[] for _ in range(days)]
    for first, axis, own in sorted(automata, key=lambda automaton: automaton[0]):
        for number, step in enumerate(own, 1):
            steps[first + number - 1].append((step, axis, number < len(own)))
    bars = _bars([rule for rule in rules if isinstance(rule, Conflict)], allowed)
    return [
        _Day(tuple(row), tuple(bars[day * choices : (day + 1) * choices]), tuple(steps[day]))
        for day, row in enumerate(allowed.tolist())
    ]


def _bars(conflicts: Sequence[Conflict], allowed: NDArray[np.bool_]) -> list[int]:
    """For each option, those that it bars, as bits from the next day on."""
    choices, possible = allowed.shape[1], allowed.ravel().tolist()
    bars = [0] * allowed.size
    for conflict in conflicts:
        tomorrow = (conflict.options[0] // choices + 1) * choices
        later = sum(1 << option - tomorrow for option in conflict.later if possible[option])
        for option in conflict.options:
            bars[option] |= later * possible[option]
    return bars


class _Builder:
    """Remembers each layer that it has made, since most days are like others."""

    def __init__(self) -> None:
        self.parent: list[int] = []
        self.first_arc = [0]
        self.arcs: list[_Arc] = []
        self._expanded: dict[tuple[tuple[_State, ...], _Day], _Layer] = {}
        self._reduced: dict[tuple[_Layer, tuple[int, ...]], tuple[int, int, tuple[int, ...]]] = {}

    def forwards(self, days: Sequence[_Day]) -> list[_Layer]:
        """Every state that can be reached."""
        states: tuple[_State, ...] = ((0, ()),)
        layers = []
        for day in days:
            if (layer := self._expanded.get((states, day))) is None:
                layer = self._expanded[states, day] = _expand(states, day)
            layers.append(layer)
            states = layer.states_after
        return layers

    def backwards(self, layers: Sequence[_Layer]) -> list[tuple[int, int]]:
        """Each layer's first node and their number, less dead ends and with equal states merged."""
        places, nodes = [(0, 1)], (0,) * len(layers[-1].states_after)
        for layer in reversed(layers):
            if (layer, nodes) not in self._reduced:
                self._reduced[layer, nodes] = self._reduce(layer, nodes)
            first, count, nodes = self._reduced[layer, nodes]
            places.append((first, count))
        if not places[-1][1]:
            raise Unsupported("someone has no line that keeps every hard rule")
        return places[::-1]

    def _reduce(self, layer: _Layer, after: Sequence[int]) -> tuple[int, int, tuple[int, ...]]:
        futures = [
            frozenset((after[arc[0]], *arc[1:]) for arc in arcs if after[arc[0]] >= 0)
            for arcs in layer.arcs
        ]
        nodes = sorted(dict.fromkeys(filter(None, futures)), key=len)
        first = len(self.parent)
        for number, arcs in enumerate(nodes):
            parent = next((n for n in reversed(range(number)) if nodes[n] < arcs), -1)
            self.parent.append(parent)
            self.arcs += sorted(arcs - nodes[parent] if parent >= 0 else arcs)
            self.first_arc.append(len(self.arcs))
        numbers = {arcs: number for number, arcs in enumerate(nodes)}
        return first, len(nodes), tuple(numbers.get(arcs, -1) for arcs in futures)


def _expand(states: Sequence[_State], day: _Day) -> _Layer:
    choices = len(day.allowed)
    barred = sorted({bars for bars, _ in states})
    alike: dict[Hashable, int] = {}
    groups: dict[Hashable, tuple[int, int, int]] = {}
    group = [-1] * choices
    for choice in range(choices):
        if day.allowed[choice]:
            example = alike.setdefault(tuple(step.sees(choice) for step, _, _ in day.steps), choice)
            key = example, day.bars[choice], *(bars >> choice & 1 for bars in barred)
            group[choice] = groups.setdefault(key, (len(groups), choice, example))[0]

    moves = {
        own: {example: _move(own, day, example) for example in alike.values()}
        for own in dict.fromkeys(own for _, own in states)
    }
    found: list[list[tuple[_State, _Arc]]] = [
        [
            ((bars >> choices | day.bars[choice], move[0]), (number, *move[1]))
            for number, choice, example in groups.values()
            if not bars >> choice & 1 and (move := moves[own][example])
        ]
        for bars, own in states
    ]
    after = sorted({state for arcs in found for state, _ in arcs}, key=repr)
    if len(after) > _MOST_NODES:
        raise Unsupported("someone's rules have too many states")
    numbers = {state: number for number, state in enumerate(after)}
    arcs = [[(numbers[state], *arc) for state, arc in own] for own in found]
    return _Layer(group, arcs, tuple(after))


def _move(
    states: Sequence[Hashable], day: _Day, choice: int
) -> tuple[tuple[Hashable, ...], list[int]] | None:
    after, amounts = [], [0] * (1 + AXES)
    for number, (step, axis, goes_on) in enumerate(day.steps):
        move = step.move(states[number] if number < len(states) else None, choice)
        if move is None:
            return None
        amounts[1 + axis] += move[1]
        if goes_on:
            after.append(move[0])
    return tuple(after), amounts
