"""The backstop. Counted work decides the result, unless the machine is too slow for it."""

from __future__ import annotations

from time import monotonic


class Clock:
    """Shared by the threads."""

    def __init__(self, deadline: float) -> None:
        self._deadline = deadline
        self._grace = max((deadline - monotonic()) / 8, 1e-9)
        self.interfered = False
        """Whether the clock changed what the search did, so that another run might differ."""

    def stop(self) -> None:
        self._deadline = -self._grace

    def in_time(self) -> bool:
        """Ask only with work still to do."""
        if monotonic() < self._deadline:
            return True
        self.interfered = True
        return False

    def hurried(self, done: float) -> float:
        """How far along a task should be, from 0 to 1, so that it ends with time to tidy up."""
        due = 1.25 - (self._deadline - monotonic()) / self._grace
        if due <= done or done >= 1:
            return done
        self.interfered = True
        return due
