"""How much more a search may do. Work decides the result; the clock is only a backstop."""

from __future__ import annotations

import time
from collections.abc import Callable


class Budget:
    """Work is in the solvers' own count of operations, of which 1 takes about a second.

    `progress` hears what part of the work is done, and may raise to end the search.
    """

    def __init__(self, seconds: float, progress: Callable[[float], None] | None = None) -> None:
        self._deadline = time.monotonic() + seconds
        self._progress = progress
        self._reported = 0.0
        self.allowed = self.spent = 0.0
        self.timed_out = False

    @property
    def seconds(self) -> float:
        return max(self._deadline - time.monotonic(), 0)

    def allow(self, work: float) -> None:
        """Begin a search that may do this much."""
        self.allowed = self.spent + work

    def spend(self, work: float) -> None:
        self.spent += work
        if self._progress:
            self._reported = max(self._reported, min(self.spent / self.allowed, 1))
            self._progress(self._reported)

    def in_time(self) -> bool:
        """Ask only with work still to do: a no is recorded as the clock cutting it short."""
        self.timed_out = not self.seconds
        return not self.timed_out

    def lasts(self) -> bool:
        return self.spent < self.allowed and self.in_time()
