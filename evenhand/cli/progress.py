"""How far long work has come, on standard error."""

from __future__ import annotations

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

import click

from evenhand.solver.roster.request import Progress

QUIET_SECONDS = 1.0
"""Work that ends sooner than this says nothing."""

_SECONDS_BETWEEN_LINES = 5.0
_SECONDS_BETWEEN_REDRAWS = 0.2


@contextmanager
def progress(periods: int = 1) -> Iterator[Progress]:
    """One line that is redrawn in a terminal, or else a new line now and then."""
    terminal, started = sys.stderr.isatty(), time.monotonic()
    due, width = started + QUIET_SECONDS, 0

    def report(done: float) -> None:
        nonlocal due, width
        if (now := time.monotonic()) < due:
            return
        due = now + (_SECONDS_BETWEEN_REDRAWS if terminal else _SECONDS_BETWEEN_LINES)
        period = f"period {min(int(done * periods) + 1, periods):,} of {periods:,}"
        what = f"Working out {period}" if periods > 1 else "Searching"
        line = f"{what}: {done:.0%} done after {now - started:.0f} s"
        width = max(width, len(line))
        click.echo(f"\r{line:{width}}" if terminal else line, err=True, nl=not terminal)

    try:
        yield report
    finally:
        if terminal and width:
            click.echo(f"\r{'':{width}}\r", err=True, nl=False)
