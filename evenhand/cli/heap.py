"""Keeping the garbage collector away from what imports make.

They make half a million objects that last as long as the process. Searching those for cycles, as
they are made and again on exit, would double the time that a short command takes.
"""

from __future__ import annotations

import atexit
import gc

_USUAL = gc.get_threshold()
_OBJECTS_BETWEEN_SEARCHES = 200_000


def start() -> None:
    gc.set_threshold(_OBJECTS_BETWEEN_SEARCHES)
    atexit.register(gc.freeze)


def settle() -> None:
    """For a service that has started: from now on its garbage is collected as promptly as usual."""
    gc.freeze()
    gc.set_threshold(*_USUAL)
