"""How much more a search may do. Work decides the result; the clock is only a backstop."""

from __future__ import annotations

import time
from collections.abc import Callable

from evenhand.solver.plan import DEFAULT_TIME_LIMIT

_WORK_IN_A_SECOND = 0.7
"""So that a slower or busier machine still ends by the work, and gives the same roster."""
_AT_ONCE = 0.6
_TO_CERTIFY = 0.05
"""The part of the time that is kept for starting up and for the certificate."""


class Budget:
    """Work is in the solvers' own count of operations, of which 1 takes about a second.

    `progress` hears what part of the work is done, and may raise to end the search.
    """

    def __init__(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        self.deadline = time.monotonic() + seconds - min(seconds * _TO_CERTIFY, 30)
        self._progress = progress
        self._reported = 0.0
        self.allowed = self.spent = 0.0
        self._whole = _WORK_IN_A_SECOND * seconds
        self.effort = max(seconds / DEFAULT_TIME_LIMIT, 1)
        """How many times the usual work a longer time limit asks for."""
        self.timed_out = False

    @property
    def seconds(self) -> float:
        return max(self.deadline - time.monotonic(), 0)

    def allow(self, work: float) -> float:
        """Begin a search that usually does this much. Some is kept back for those that follow."""
        self.allowed = self.spent + min(
            work * self.effort, max(self._whole - self.spent, self._whole / 8) * _AT_ONCE
        )
        return self.allowed - self.spent

    def spend(self, work: float) -> None:
        self.spent += work
        self.report(min(self.spent / (self.allowed or self._whole), 1))

    def charge(self, part: float) -> None:
        """For a search that counts its own work, and has had this part of the time."""
        self.spent += part * self._whole

    def report(self, done: float) -> None:
        if self._progress:
            self._reported = max(self._reported, done)
            self._progress(self._reported)

    @property
    def has_room(self) -> bool:
        """For work that is not needed. Running out of time for it does not cut a roster short."""
        return self.spent < self._whole and self.seconds > 0

    def in_time(self) -> bool:
        """Ask only with work still to do: a no is recorded as the clock cutting it short."""
        self.timed_out |= not self.seconds
        return not self.timed_out

    def lasts(self) -> bool:
        return self.in_time() and self.spent < self.allowed
