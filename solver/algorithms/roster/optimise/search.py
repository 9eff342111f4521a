"""Column generation on two threads, which compare notes only after fixed amounts of work.

So the result depends on the model and the time limit, and not on the machine or its load.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import dataclass

from evenhand.solver.algorithms.roster.optimise.clock import Clock
from evenhand.solver.algorithms.roster.optimise.diver import Diver
from evenhand.solver.algorithms.roster.optimise.instance import Instance
from evenhand.solver.algorithms.roster.optimise.model import Integers, Model, Unsupported
from evenhand.solver.algorithms.roster.optimise.pricer import Pricer

_THREADS = 2
_WORK_IN_A_SECOND = 4e8
"""For each thread and second of the limit. It leaves a slower machine time to do the same work."""
_FIRST_ROUNDS = 300
"""The first stage has work for so many rounds of pricing. Each later one has twice the last's."""
_SLOW_TO_START = 200_000
"""With fewer options a first roster is soon had, and is worth having even a little late."""
_PATIENCE = 400
"""The search ends early once each thread has made so many dives in vain."""


@dataclass(frozen=True)
class Solution:
    lines: Integers
    """A choice for each person and day."""
    cost: int
    bound: int | None
    """No roster costs less."""
    cut_short: bool


def search(
    model: Model, seconds: float, deadline: float, progress: Callable[[float], None]
) -> Solution:
    """The cheapest roster found with work to suit `seconds`, and by `deadline` at the latest.

    `progress` hears what part of the work is done, on the caller's thread, and may raise to end the
    search. Raises Unsupported if the model is outside what it holds, or if it finds no roster that
    keeps every hard rule.
    """
    clock = Clock(deadline)

    def carry_on() -> None:
        progress(0)
        if model.costs.size > _SLOW_TO_START and not clock.in_time():
            raise Unsupported("the time was up before there was a first roster")

    instance = Instance(model, carry_on)
    first = Pricer(instance)
    start = first.construct(lambda: progress(0))
    divers = [Diver(Pricer(instance), start, clock, seed) for seed in range(_THREADS)]
    _in_stages(divers, clock, seconds * _WORK_IN_A_SECOND, 1.5 * first.work, progress)
    leader = divers[0]
    if leader.best.overfull:
        raise Unsupported("no roster was found that keeps within every slot's places")
    progress(1)
    bound = None if leader.bound is None else -(-leader.bound // instance.scale)
    return Solution(leader.best.lines, leader.best.cost // instance.scale, bound, clock.interfered)


def _in_stages(
    divers: Sequence[Diver],
    clock: Clock,
    budget: float,
    work_of_a_round: float,
    progress: Callable[[float], None],
) -> None:
    """After each stage all have the best roster, and the first one's prices and bound."""
    leader = divers[0]

    def stage(diver: Diver, end: float, relaxing: float) -> None:
        if diver is leader:
            diver.relax((end - diver.work) * relaxing)
        diver.dive_until(end, work_of_a_round)

    with ThreadPoolExecutor(len(divers), "optimise") as threads:
        try:
            for number, end in enumerate(_stages(_FIRST_ROUNDS * work_of_a_round, budget)):
                running = [threads.submit(stage, diver, end, 0.5**number) for diver in divers]
                while wait(running, timeout=0.25).not_done:
                    progress(min(min(diver.work for diver in divers) / budget, 1))
                for finished in running:
                    finished.result()
                best = min((diver.best for diver in divers), key=lambda roster: roster.rank)
                for diver in divers:
                    diver.best, diver.prices, diver.bound = best, leader.prices, leader.bound
                stalled = min(diver.failures for diver in divers) >= _PATIENCE
                if leader.optimal or stalled or clock.interfered:
                    return
        finally:
            clock.stop()


def _stages(first: float, budget: float) -> list[float]:
    """Each thread's total work at the end of each stage."""
    ends, length = [0.0], first
    while ends[-1] + 2 * length < budget:
        ends.append(ends[-1] + length)
        length = max(min(2 * length, budget / 8), first)
    return [*ends[1:], budget]
