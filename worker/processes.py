"""Starting and stopping processes so that none is left behind."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Sequence

import psutil

_PARENT = "EVENHAND_PARENT_PID"


class Child:
    """An `evenhand` command in a process of its own, which ends when this one does."""

    def __init__(self, *arguments: str) -> None:
        self._command = [sys.executable, "-P", "-m", "evenhand", *arguments]
        self._start()

    def _start(self) -> None:
        environment = {**os.environ, _PARENT: str(os.getpid())}
        # Logs go to standard error. Standard output has only Celery's chatter.
        quiet = subprocess.DEVNULL
        self._process = subprocess.Popen(self._command, env=environment, stdin=quiet, stdout=quiet)
        self._started = time.monotonic()

    def revive(self) -> bool:
        """Start it again if it has ended, though not more than once a second."""
        if ended := self._process.poll() is not None and time.monotonic() > self._started + 1:
            self._start()
        return ended

    def family(self) -> list[psutil.Process]:
        return family(psutil.Process(self._process.pid)) if self._process.poll() is None else []

    @staticmethod
    def stop(children: Sequence[Child], grace: float) -> None:
        """Ask them all to end, and after so many seconds kill whatever is left of them."""
        everyone = [process for child in children for process in child.family()]
        deadline = time.monotonic() + grace
        for child in children:
            child._process.terminate()
        for child in children:
            with contextlib.suppress(subprocess.TimeoutExpired):
                child._process.wait(max(deadline - time.monotonic(), 0))
        for process in everyone:
            kill(process)
        for child in children:
            child._process.wait()


def family(process: psutil.Process) -> list[psutil.Process]:
    """The process and all its descendants, or nothing if it has gone."""
    try:
        return [process, *process.children(recursive=True)]
    except psutil.NoSuchProcess:
        return []


def kill(process: psutil.Process) -> None:
    """With its descendants. If it is this very process, that has to come last."""
    for member in sorted(family(process), key=lambda member: member.pid == os.getpid()):
        with contextlib.suppress(psutil.NoSuchProcess):
            member.kill()


def end_with_parent() -> None:
    """If a `Child` made this process, kill it and its descendants once that parent is gone."""
    if not (parent := os.environ.pop(_PARENT, None)):
        return

    def watch() -> None:
        while os.getppid() == int(parent):
            time.sleep(0.3)
        kill(psutil.Process())

    threading.Thread(target=watch, daemon=True).start()


class StopRequest:
    """Set by SIGINT or SIGTERM."""

    def __init__(self) -> None:
        self.made = False
        for number in (signal.SIGINT, signal.SIGTERM):
            signal.signal(number, self._make)

    def _make(self, *_: object) -> None:
        self.made = True

    def comes_within(self, seconds: float) -> bool:
        deadline = time.monotonic() + seconds
        while not self.made and (left := deadline - time.monotonic()) > 0:
            time.sleep(min(left, 0.1))
        return self.made
