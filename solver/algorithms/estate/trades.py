"""Trades between two people at a time, which keep the bounds and even out the money.

Matching a due to the cent is a subset sum, at which branching is hopeless. But a few hundred cheap
swaps make billions of sets of four, and meeting in the middle (Horowitz and Sahni) finds the set
that moves just the amount wanted. This only suggests allocations: the model checks each.
"""

from __future__ import annotations

import time
from collections.abc import Sequence
from itertools import combinations, product

import numpy as np

from evenhand.solver.algorithms.chains import Chains
from evenhand.solver.algorithms.estate.purse import Purse
from evenhand.solver.algorithms.instance import Integers, Mask
from evenhand.solver.problem import Quota

_BREADTHS = (24, 80, 240)
"""How many swaps to combine. The next is tried only when the last finds nothing more."""
_MOST_ITEMS = 250
"""Of one person's, to consider at a time."""
_MOST_CHECKED = 1_500
_SWAPS_PER_WORK = 4_000
"""Trading takes about half as long as CP-SAT does for the same work."""


class Trades:
    """Lowers what is owed beyond limits, then the money paid if `even`, and then the cost."""

    def __init__(
        self, chains: Chains, quotas: Sequence[Quota], purse: Purse, costs: Integers, even: bool
    ) -> None:
        self._chains, self._instance, self._costs = chains, chains.instance, costs.astype(np.int64)
        self._quotas = [(quota, *self._instance.under(quota)) for quota in quotas]
        self._values = purse.sign * purse.values
        self._due = purse.sign * purse.due * purse.scale
        self._ceilings = [purse.limits * purse.scale, *[purse.limits * 0] * even]
        # Unlike NumPy's newer generators, this one is promised never to change its stream.
        self._random = np.random.RandomState(0)

    def improve(self, start: Integers, work: float, deadline: float, *, thrifty: bool) -> Integers:
        """People × items: the copies held once no more trades are found.

        Money comes first. Only if `thrifty` do people who owe each other nothing meet as well.
        """
        held, effort = start.copy(), work * _SWAPS_PER_WORK
        pairs = list(map(list, combinations(range(len(held)), 2)))
        for everyone, breadth in product((False, True)[: 1 + thrifty], _BREADTHS):
            traded = True
            while traded:
                traded = False
                for pair in (pair for pair in pairs if everyone or self._wanted(held, pair)):
                    effort -= breadth
                    if effort < 0 or time.monotonic() > deadline:
                        return held
                    traded |= self._meet(held, pair, breadth)
        return held

    def _excesses(self, held: Integers, pair: list[int]) -> list[Integers]:
        """By how much each of the two is over each ceiling."""
        pays = held[pair] @ self._values - self._due[pair]
        return [pays - ceiling[pair] for ceiling in self._ceilings]

    def _wanted(self, held: Integers, pair: list[int]) -> int:
        """The least value to pass from the first to the second that does all the good it can."""
        medians = (sorted([0, first, -second])[1] for first, second in self._excesses(held, pair))
        return int(next(filter(None, medians), 0))

    def _meet(self, held: Integers, pair: list[int], breadth: int) -> bool:
        """Make the best trade that two people can find, if there is one."""
        items, directions = self._moves(held, pair)
        value = directions * self._values[items]
        cost = directions * (self._costs[pair[1], items] - self._costs[pair[0], items])
        effects, least, most = self._effects(held, pair, items, directions)
        excesses = self._excesses(held, pair)

        def fair(trades: Integers) -> Integers:
            change = effects[trades].sum(axis=1, dtype=np.int8)
            return trades[((least <= change) & (change <= most)).all(axis=1)]

        def best_first(trades: Integers) -> Integers:
            """Those that are better than no trade."""
            trades = np.pad(trades, [(1, 0), (0, 0)])
            moved = value[trades].sum(axis=1)
            over = [np.maximum(a - moved, 0) + np.maximum(b + moved, 0) for a, b in excesses]
            order = np.lexsort((cost[trades].sum(axis=1), *reversed(over)))
            return trades[order[: np.argmin(order)][:_MOST_CHECKED]]

        gives, takes = np.flatnonzero(directions >= 0), np.flatnonzero(directions <= 0)
        swaps = np.stack(np.meshgrid(gives, takes), axis=-1).reshape(-1, 2)[1:]
        swaps = self._random.permutation(swaps)
        cheap = fair(swaps[np.argsort(cost[swaps].sum(axis=1), kind="stable")[: 8 * breadth]])
        # Costly swaps are a last resort, for when cheap ones cannot move enough.
        bold = fair(best_first(swaps))[: breadth // 8] if breadth > _BREADTHS[0] else swaps[:0]
        swaps = np.pad(np.vstack([cheap[:breadth], bold]), [(1, 0), (0, 0)])
        halves = fair(swaps[np.column_stack(np.triu_indices(len(swaps)))].reshape(-1, 4))

        wanted = self._wanted(held, pair)
        wholes = _matched(halves, value[halves].sum(axis=1), cost[halves].sum(axis=1), wanted)
        found = fair(best_first(wholes))
        for move in found[0] if len(found) else ():
            held[pair, items[move]] += -directions[move], directions[move]
        return bool(len(found))

    def _moves(self, held: Integers, pair: list[int]) -> tuple[Integers, Integers]:
        """Items, with 1 for each that the first may give and -1 the second. Move 0 does nothing."""
        open_to = self._instance.allowed & ~(self._instance.distinct & (held > 0))
        sides = [
            self._random.permutation(np.flatnonzero(held[giver] * open_to[taker]))
            for giver, taker in (pair, pair[::-1])
        ]
        gives, takes = (side[:_MOST_ITEMS] for side in sides)
        directions = np.repeat([0, 1, -1], [1, len(gives), len(takes)])
        return np.concatenate([[0], gives, takes]), directions

    def _effects(
        self, held: Integers, pair: list[int], items: Integers, directions: Integers
    ) -> tuple[Integers, Integers, Integers]:
        """Moves × bounded counts: what each adds. Then how far each count may fall and rise."""
        chains, total = self._chains, self._instance.total
        rows: list[Mask | Integers] = []
        room: list[tuple[Integers, Integers]] = []
        for person, gain in zip(pair, (-directions, directions), strict=True):
            links, entry = np.flatnonzero(chains.person == person), chains.entry[person]
            load = np.bincount(entry.repeat(held[person]) - links[0], minlength=len(links)).cumsum()
            rows.append((entry[items] <= links[:, None]) * gain)
            room.append((chains.lower[links] - load, chains.upper[links] - load))
            stock = items[gain < 0]
            rows.append((items == stock[:, None]) * gain)
            room.append((-held[person, stock], np.full(len(stock), total)))
        for quota, holders, counted in self._quotas:
            gain = holders[:, pair[1]].astype(int) - holders[:, pair[0]]
            load = holders @ held @ counted
            rows.append(np.outer(gain, directions * counted[items]))
            ceiling = total if quota.max is None else quota.max
            room.append(((quota.min or 0) - load, ceiling - load))
        # A bound that a best effort misses already may stay as far off as it is.
        least, most = map(np.concatenate, zip(*room, strict=True))
        least, most = least.clip(-8, 0).astype(np.int8), most.clip(0, 8).astype(np.int8)
        return np.ascontiguousarray(np.vstack(rows).T, dtype=np.int8), least, most


def _matched(halves: Integers, values: Integers, costs: Integers, wanted: int) -> Integers:
    """Each half alone, and with the halves that bring its value nearest to `wanted`."""
    order = np.lexsort((costs, values))
    at = np.searchsorted(values[order], wanted - values)
    below = np.searchsorted(values[order], values[order].take(at - 1, mode="clip"))
    partners = (halves[order.take(near, mode="clip")] for near in (below, at, at + 1))
    return np.vstack([np.hstack([halves, other]) for other in (halves * 0, *partners)])
