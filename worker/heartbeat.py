"""How a service shows that it is at work, to `evenhand health` on the same machine."""

from __future__ import annotations

import contextlib
import os
import secrets
import socket
import time
from pathlib import Path

import psutil

_SECONDS_OF_SILENCE = 30


def own_name() -> str:
    return f"{socket.gethostname()}-{os.getpid()}-{secrets.token_hex(3)}"


class Heartbeat:
    """A file for each process, in a folder for each host, since containers may share a home."""

    def __init__(self, home: Path, service: str) -> None:
        self._folder = home / "alive" / f"{service} on {socket.gethostname()}"

    def show(self, at_work: bool) -> None:
        own = self._folder / str(os.getpid())
        with contextlib.suppress(OSError):  # On a full disk, no sign is the true one.
            if at_work:
                self._folder.mkdir(parents=True, exist_ok=True)
                own.touch()
            else:
                own.unlink()

    def is_shown(self) -> bool:
        return any(map(_is_fresh, self._folder.glob("[0-9]*")))


def _is_fresh(sign: Path) -> bool:
    with contextlib.suppress(OSError, psutil.Error):
        running = psutil.Process(int(sign.name)).status() != psutil.STATUS_ZOMBIE
        return running and time.time() - sign.stat().st_mtime < _SECONDS_OF_SILENCE
    return False
