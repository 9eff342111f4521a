"""One thread's search: the LP relaxation for prices and a bound, and dives from it to rosters.

A dive fixes nothing. It strengthens the pull on each person's mixture, little by little, until one
line is left, while the prices go on adjusting. So an early leaning can still be undone.
"""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import NDArray

from evenhand.solver.algorithms.roster.optimise.clock import Clock
from evenhand.solver.algorithms.roster.optimise.instance import Roster
from evenhand.solver.algorithms.roster.optimise.mixture import Mixture
from evenhand.solver.algorithms.roster.optimise.pricer import Pricer

# Each dive draws from these ranges, since no one setting is best. Costs are in grains.
_ROUNDS = 60, 400
_STIFFNESS = 2.0, 10.0
_FIRST_PULL = 0.03, 0.3
_STIFFNESS_PER_PULL = 1.5, 3.0
"""Below about 1, people overshoot one another's moves, and a long roster never settles."""
_NOISE = 0.1, 2.0
_LAST_PULL = 5.0
_TOLERANCE = 3.0
"""The next dive starts from the last one's roster if that is within so much of the best."""


class Diver:
    def __init__(self, pricer: Pricer, start: Roster, clock: Clock, seed: int) -> None:
        self._pricer, self._instance, self._clock = pricer, pricer.instance, clock
        self._random = np.random.default_rng(seed)
        self._latest = self.best = start
        self._relaxation: Mixture | None = None
        self._rounds = 0
        self.failures = 0
        """The dives since one last improved on `best`."""
        self.prices: NDArray[np.float64] | None = None
        """The best guess at the LP's dual solution."""
        self.bound: int | None = None

    @property
    def work(self) -> int:
        return self._pricer.work

    @property
    def optimal(self) -> bool:
        proved = self.bound is not None and self.best.cost - self.bound < self._instance.scale
        return proved and not self.best.overfull

    def relax(self, work: float) -> None:
        """Goes on with the LP relaxation, and takes a bound at the average of its prices."""
        pricer, instance = self._pricer, self._instance
        end = self.work + work - pricer.work_of_a_bound
        if end - self.work < work / 2:
            return
        pricer.centre_on(self.best)
        mixture = self._relaxation = self._relaxation or Mixture(pricer, self.best, self.prices)
        average, rounds = mixture.multipliers.copy(), 0
        while self.work < end and not self._clock.hurried(0):
            mixture.improve(max(4 * instance.grain, self._warm_up(self._rounds)), 0.0)
            self._rounds, rounds = self._rounds + 1, rounds + 1
            average += (mixture.multipliers - average) * min(6 / rounds, 1)
        self.prices = average
        bound = pricer.bound(np.rint(average).astype(np.int64), self._clock.in_time)
        if bound is not None and (self.bound is None or bound > self.bound):
            self.bound = bound

    def dive_until(self, end: float, work_of_a_round: float) -> None:
        """As many dives as fit before `work` reaches `end`."""
        first = self.prices is None
        while first or end - self.work > _ROUNDS[0] * work_of_a_round:
            if self.optimal or self._clock.hurried(0):
                return
            if self._latest.cost > self.best.cost + _TOLERANCE * self._instance.finest:
                self._latest = self.best
            self._latest = self._dive(max(end - self.work - 3 * work_of_a_round, 1))
            self.failures = 0 if self._latest.rank < self.best.rank else self.failures + 1
            self.best = min(self._latest, self.best, key=lambda roster: roster.rank)
            first = False

    def _dive(self, work: float) -> Roster:
        instance, began, cold = self._instance, self.work, self.prices is None
        ranges = _ROUNDS, _STIFFNESS, _FIRST_PULL, _STIFFNESS_PER_PULL, _NOISE
        rounds, least, first, ratio, noise = np.exp(
            self._random.uniform(*np.log(ranges).T)
        ).tolist()
        if cold:
            rounds, least, ratio, noise = (
                _ROUNDS[1],
                _STIFFNESS[1],
                _STIFFNESS_PER_PULL[1],
                _NOISE[0],
            )
        heat = math.pow(self._hottest, self._random.random() ** 2)
        first *= instance.finest * heat
        self._pricer.centre_on(self._latest)
        mixture = Mixture(self._pricer, self._latest, self.prices)
        leaning = self._leaning(noise)
        mixture.perturb(leaning)

        best, done, number, fades = None, 0.0, 0, 0
        while done < 1:
            pull = first * math.pow(_LAST_PULL * instance.grain * heat / first, done)
            warm_up = self._warm_up(done * rounds) if cold else 0
            mixture.improve(max(least * instance.grain, ratio * pull, warm_up), pull)
            number += 1
            done = self._clock.hurried(max(number / rounds, (self.work - began) / work))
            # The leaning fades in six steps, so that the end of the dive sees only true costs.
            while fades < min(int(done * 10), 6):
                mixture.perturb(leaning / np.float32(-6))
                fades += 1
            if done > 1 / 3:
                if self.prices is None:
                    self.prices = mixture.multipliers.copy()
                roster = mixture.rounded()
                if best is None or roster.cost < best.cost:
                    best = roster
        assert best
        return self._pricer.polish(best, self._clock.in_time)

    @property
    def _hottest(self) -> float:
        """The more dives have failed, the harder one may pull, and so the further it can stray."""
        instance = self._instance
        return max(min(self.failures / 2, instance.steepest / instance.finest), 1)

    def _leaning(self, noise: float) -> NDArray[np.float32]:
        """Random likings for options, and a dislike of those held, so that each dive differs."""
        instance = self._instance
        leaning = self._random.random(instance.costs.shape, dtype=np.float32) * np.float32(noise)
        held = np.arange(instance.people)[:, None], instance.options(self._latest.lines)
        leaning[held] -= self._random.uniform(0, 0.6)
        return leaning

    def _warm_up(self, rounds: float) -> float:
        """A stiffness that begins high, to bring prices from nothing to about the right size."""
        return 0.5 * self._instance.steepest * math.pow(0.95, rounds)
