"""The pricing problem: one person's cheapest line at given prices. These are Numba kernels.

A backward pass fills a table with the least cost to go, from each node with each value of the axes.
A row of the table is one node's cells, so an arc is one vectorised loop. Caps are left out of the
table and priced instead, by Lagrangian relaxation. If the cheapest path then breaks one, a beam
search that the table guides finds a line that does not.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.compiled import kernel, subroutine
from evenhand.solver.algorithms.roster.optimise.model import Integers
from evenhand.solver.algorithms.roster.optimise.network import AXES, Caps, Graph

INFINITE = 1 << 30
FINITE = 1 << 29
"""A path costs less than this, and negative prices never bring INFINITE so low."""

_BEAM = 12
_TO, _GROUP, _PENALTY, _AMOUNTS = range(4)
"""An arc's columns."""
_TOTAL, _SO_FAR, _NODE, _CELL, _KEY, _PREVIOUS, _CHOICE, _PENALTIES = range(_LABEL := 8)
"""A label's columns. What it has used of each cap follows them."""


class Layout(NamedTuple):
    """How the values of the axes lie in a row of the table."""

    start: int
    stride: Integers
    """The cells from one value of each axis to the next."""
    drift: Integers
    """The cells by which each day's range of values lies beyond the day before's."""
    padding: NDArray[np.int32]
    """INFINITE in the cells that stand for no values, and so catch arcs that leave the range."""
    final: NDArray[np.int32]
    """What it costs to end in each cell."""
    scale: int
    """Costs are whole numbers of this part of the model's unit."""


class Scratch(NamedTuple):
    """Kernels allocate nothing. One thread's room for them, which must suit the largest person."""

    table: NDArray[np.int32]
    layer: Integers
    """Where each day's rows begin in the table."""
    reduced: NDArray[np.int32]
    """In: what each choice costs, with its price."""
    cheapest: NDArray[np.int32]
    """By day and group."""
    member: NDArray[np.int32]
    """By day, linked lists: the first choice of each group, and the next after each choice."""
    kind_price: Integers
    labels: Integers
    excess: Integers
    line: Integers
    """Out: a choice for each day."""

    @classmethod
    def of(cls, cells: int, days: int, choices: int, caps: int) -> Scratch:
        return cls(
            np.empty(cells, dtype=np.int32),
            np.zeros(days + 1, dtype=np.int64),
            np.zeros((days, choices), dtype=np.int32),
            np.zeros((days, choices), dtype=np.int32),
            np.zeros((days, 2, choices), dtype=np.int32),
            np.zeros(days * choices, dtype=np.int64),
            np.zeros((days + 1, _BEAM, _LABEL + caps), dtype=np.int64),
            np.zeros(caps, dtype=np.int64),
            np.zeros(days, dtype=np.int64),
        )


@kernel
def price(
    graph: Graph,
    layout: Layout,
    caps: Caps,
    cap_prices: NDArray[np.float64],
    dearest_cap: float,
    scratch: Scratch,
    cutoff: int,
) -> tuple[int, int, int, int]:
    """Looks for a line that costs less than `cutoff`, and moves `cap_prices` for the next call.

    Returns its cost (or `cutoff`), the part of that due to soft rules, a lower bound on the cost of
    any line within the layout's ranges, and the work done.
    """
    days, labels, excess = len(scratch.line), scratch.labels, scratch.excess
    credit = _add_cap_prices(graph.group, caps, cap_prices, scratch)
    least, work = _fill(graph, layout, scratch.table, scratch.layer, scratch.cheapest)
    work += 4 * graph.group.size
    best, penalties, bound = cutoff, 0, least - credit
    if bound >= cutoff or least >= FINITE:
        return best, penalties, bound, work

    norm = 0
    for width in range(1, _BEAM + 1, _BEAM - 1):
        limit = least + 1 if width == 1 else min(best + credit, FINITE)
        ends, traced = _trace(graph, layout, caps, scratch, width, limit)
        work += traced
        for end in range(ends):
            total, fits = labels[days, end, _TOTAL], True
            for cap in range(len(cap_prices)):
                over = labels[days, end, _LABEL + cap] - caps.most[cap]
                total -= int(cap_prices[cap]) * labels[days, end, _LABEL + cap]
                fits &= over <= 0
                if width == 1:
                    excess[cap] = over if over > 0 or cap_prices[cap] >= 1 else 0
                    norm += excess[cap] * excess[cap]
            if fits and total < best:
                best, label = total, end
                penalties = labels[days, end, _PENALTIES] + layout.final[labels[days, end, _CELL]]
                for day in range(days, 0, -1):
                    scratch.line[day - 1] = labels[day, label, _CHOICE]
                    label = labels[day, label, _PREVIOUS]
        if not norm:
            return best, penalties, bound, work

    # Polyak's subgradient step, with a guess at the gap while there is no line.
    gap = best - bound if best < FINITE else abs(bound) // 8 + 8 * layout.scale
    for cap in range(len(cap_prices)):
        moved = cap_prices[cap] + 0.7 * gap * excess[cap] / norm
        cap_prices[cap] = min(max(moved, 0.0), dearest_cap)
    return best, penalties, bound, work


@subroutine
def _add_cap_prices(
    groups: NDArray[np.int32], caps: Caps, cap_prices: NDArray[np.float64], scratch: Scratch
) -> int:
    """Also finds each group's members and its cheapest. Returns the price of the caps in full."""
    reduced, cheapest, member = scratch.reduced, scratch.cheapest, scratch.member
    credit = 0
    for cap in range(len(cap_prices)):
        credit += int(cap_prices[cap]) * caps.most[cap]
    for kind in range(len(caps.uses)):
        scratch.kind_price[kind] = 0
        for cap in range(len(cap_prices)):
            scratch.kind_price[kind] += int(cap_prices[cap]) * caps.uses[kind, cap]
    for day in range(len(groups)):
        for choice in range(groups.shape[1]):
            member[day, 0, choice], cheapest[day, choice] = -1, INFINITE
        for choice in range(groups.shape[1]):
            group = groups[day, choice]
            if group >= 0:
                reduced[day, choice] += scratch.kind_price[caps.kind[day, choice]]
                cheapest[day, group] = min(cheapest[day, group], reduced[day, choice])
                member[day, 1, choice], member[day, 0, group] = member[day, 0, group], choice
    return credit


@subroutine
def _fill(
    graph: Graph,
    layout: Layout,
    table: NDArray[np.int32],
    layer: Integers,
    cheapest: NDArray[np.int32],
) -> tuple[int, int]:
    """Returns the cost of the cheapest path, and the work done."""
    arcs, padding, days, cells = graph.arcs, layout.padding, len(cheapest), len(layout.final)
    # An arc that leaves the range downwards reads the padding of the row before: here is one.
    for cell in range(cells):
        table[cell], table[cells + cell] = INFINITE, layout.final[cell]
    layer[days], loops = cells, 0
    for day in range(days - 1, -1, -1):
        here = layer[day] = layer[day + 1] + cells * graph.nodes[day + 1]
        for number in range(graph.nodes[day]):
            node = graph.first_node[day] + number
            # Unsigned, so that Numba need not allow for indices from the end, and can vectorise.
            row = np.uint64(here + cells * number)
            known = np.uint64(here + cells * graph.parent[node] if graph.parent[node] >= 0 else 0)
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                cost = np.int32(
                    cheapest[day, arcs[arc, _GROUP]] + arcs[arc, _PENALTY] * layout.scale
                )
                shift = cells * arcs[arc, _TO] - layout.drift[day]
                for axis in range(AXES):
                    shift += arcs[arc, _AMOUNTS + axis] * layout.stride[axis]
                source = np.uint64(layer[day + 1] + shift)
                # Two loops, because one is not vectorised unless it knows if its rows are the same.
                if known == row:
                    for n in range(np.uint64(cells)):
                        through = np.int32(table[source + n] + cost)
                        table[row + n] = max(min(table[row + n], through), padding[n])
                else:
                    for n in range(np.uint64(cells)):
                        through = np.int32(table[source + n] + cost)
                        table[row + n] = max(min(table[known + n], through), padding[n])
                known = row
                loops += 1
    return table[layer[0] + layout.start], loops * (10 + cells // 8)


@subroutine
def _trace(  # noqa: C901  Calls out of its inner loop would take most of its time.
    graph: Graph, layout: Layout, caps: Caps, scratch: Scratch, width: int, cutoff: int
) -> tuple[int, int]:
    """Beam search for paths below `cutoff`. Returns how many reach the end, and the work done.

    A width of 1 ignores the caps, and so follows the cheapest path.
    """
    labels, arcs, uses, cells = scratch.labels, graph.arcs, caps.uses, len(layout.final)
    labels[0, 0, _CELL] = layout.start
    count, work = 1, 0
    for day in range(len(scratch.line)):
        olds, news = labels[day], labels[day + 1]
        kept, worst, limit = 0, 0, cutoff
        for old in range(count):
            number = olds[old, _NODE]
            while number >= 0:
                node = graph.first_node[day] + number
                number = graph.parent[node]
                for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                    work += 6
                    cell = olds[old, _CELL] - layout.drift[day]
                    for axis in range(AXES):
                        cell += arcs[arc, _AMOUNTS + axis] * layout.stride[axis]
                    place = cells * arcs[arc, _TO] + cell
                    to_go = scratch.table[scratch.layer[day + 1] + place]
                    penalty = arcs[arc, _PENALTY] * layout.scale
                    following = scratch.member[day, 0, arcs[arc, _GROUP]]
                    while following >= 0:
                        choice, following = following, scratch.member[day, 1, following]
                        so_far = olds[old, _SO_FAR] + penalty + scratch.reduced[day, choice]
                        if so_far + to_go >= limit or to_go >= FINITE:
                            continue
                        kind, key, fits = caps.kind[day, choice], place, True
                        for cap in range(len(caps.most)):
                            used = olds[old, _LABEL + cap] + uses[kind, cap]
                            fits &= used <= caps.most[cap]
                            key = key * 1_000_003 + used
                        work += 20 + 2 * (len(caps.most) + width)
                        if not fits and width > 1:
                            continue
                        new = kept if kept < width else worst
                        for other in range(kept):
                            if news[other, _KEY] == key:
                                new = other
                        if new == kept:
                            kept += 1
                        elif so_far + to_go >= news[new, _TOTAL]:
                            continue
                        news[new, _TOTAL], news[new, _SO_FAR] = so_far + to_go, so_far
                        news[new, _NODE], news[new, _CELL] = arcs[arc, _TO], cell
                        news[new, _PREVIOUS], news[new, _CHOICE] = old, choice
                        news[new, _KEY], news[new, _PENALTIES] = (
                            key,
                            olds[old, _PENALTIES] + penalty,
                        )
                        if kept == width:
                            for other in range(kept):
                                if news[other, _TOTAL] > news[worst, _TOTAL]:
                                    worst = other
                            limit = news[worst, _TOTAL]
        count = kept
        for new in range(count):
            old, kind = news[new, _PREVIOUS], caps.kind[day, news[new, _CHOICE]]
            for cap in range(len(caps.most)):
                news[new, _LABEL + cap] = olds[old, _LABEL + cap] + uses[kind, cap]
    return count, work


@kernel
def follow(graph: Graph, line: Integers, amounts: Integers) -> None:
    """Fills `amounts` with what a line adds to each axis on each day."""
    number = 0
    for day in range(len(line)):
        found = 0
        while number >= 0:
            node = graph.first_node[day] + number
            number = graph.parent[node]
            for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                if graph.arcs[arc, _GROUP] == graph.group[day, line[day]]:
                    found = arc
        number = graph.arcs[found, _TO]
        for axis in range(AXES):
            amounts[day, axis] = graph.arcs[found, _AMOUNTS + axis]


@kernel
def reach(graph: Graph, behind: Integers, ahead: Integers, step: Integers) -> None:
    """By day and node, the least that paths from the start, and to the end, add to each axis.

    The same for the axes' negatives follows. `step` gets the most that any arc adds.
    """
    days = len(graph.group)
    for turn in range(2 * days):
        day = turn if turn < days else 2 * days - 1 - turn
        for own in range(graph.nodes[day]):
            number = own
            while number >= 0:
                node = graph.first_node[day] + number
                number = graph.parent[node]
                for arc in range(graph.first_arc[node], graph.first_arc[node + 1]):
                    to = graph.arcs[arc, _TO]
                    for n in range(2 * AXES):
                        amount = graph.arcs[arc, _AMOUNTS + n % AXES] * (1 if n < AXES else -1)
                        step[n % AXES] = max(step[n % AXES], amount)
                        if turn < days:
                            through = behind[day, own, n] + amount
                            behind[day + 1, to, n] = min(behind[day + 1, to, n], through)
                        else:
                            through = ahead[day + 1, to, n] + amount
                            ahead[day, own, n] = min(ahead[day, own, n], through)
