"""A PostgreSQL and a Redis of one's own on loopback, for tests and benchmarks to use and abuse."""

from __future__ import annotations

import os
import secrets
import shutil
import signal
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, Self, TypeVar

import psycopg
import redis

T = TypeVar("T")


class NotInstalled(Exception):
    pass


def free_port() -> int:
    """Below the range from which the system picks its own, so it stays free across a restart."""
    while True:
        with socket.socket() as trial:
            try:
                trial.bind(("127.0.0.1", port := 12_000 + secrets.randbelow(20_000)))
            except OSError:
                continue
        return port


def wait_for(found: Callable[[], T | None], seconds: float = 90, every: float = 0.05) -> T:
    """The first true value. A server that is not answering yet counts as false."""
    deadline = time.monotonic() + seconds
    while time.monotonic() < deadline:
        try:
            if value := found():
                return value
        except (OSError, psycopg.OperationalError, redis.RedisError):
            pass
        time.sleep(every)
    raise TimeoutError(f"{getattr(found, '__qualname__', found)} stayed false for {seconds} s")


class _Server:
    process: subprocess.Popen[bytes]

    def __init__(self) -> None:
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="evenhand-"))

    def start(self) -> None:
        raise NotImplementedError

    def stop(self) -> None:
        """At once, with no clean shutdown."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.send_signal(signal.SIGCONT)
        self.process.wait()

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
        shutil.rmtree(self.folder)


class Postgres(_Server):
    def __init__(self, *, durable: bool = True) -> None:
        found = [*sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")), shutil.which("initdb")]
        if not (initdb := next(filter(None, found), None)):
            raise NotInstalled("PostgreSQL's server is not installed")
        super().__init__()
        self._bin, self._durable = Path(initdb).resolve().parent, durable
        self._how: dict[str, Any] = {
            "cwd": self.folder,
            "stdout": subprocess.DEVNULL,
            "stderr": subprocess.DEVNULL,
        }
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root.
            shutil.chown(self.folder, "nobody")
            self._how["user"] = "nobody"
        options = [
            "--auth=trust",
            "--username=evenhand",
            "--encoding=UTF8",
            "--no-locale",
            "--no-sync",
        ]
        subprocess.run([self._bin / "initdb", *options, "data"], check=True, **self._how)

    def start(self) -> None:
        options = [
            "-h",
            "127.0.0.1",
            "-p",
            str(self.port),
            "-k",
            "",
            *([] if self._durable else ["-F"]),
        ]
        self.process = subprocess.Popen(
            [self._bin / "postgres", "-D", "data", *options], **self._how
        )
        wait_for(lambda: self._execute("SELECT 1"))

    def new_database(self, like: str = "template0", encoding: str = "UTF8") -> str:
        """The URL of an empty database, or of a copy of the one at the URL `like`."""
        name, template = f"d{secrets.token_hex(6)}", like.rpartition("/")[2]
        self._execute(f"CREATE DATABASE {name} TEMPLATE {template} ENCODING {encoding}")
        return self._url(name)

    def _url(self, name: str) -> str:
        return f"postgresql://evenhand@127.0.0.1:{self.port}/{name}"

    def _execute(self, statement: str) -> bool:
        with psycopg.connect(self._url("postgres"), autocommit=True) as connection:
            return bool(connection.execute(statement.encode()))


class Redis(_Server):
    def __init__(self) -> None:
        if not shutil.which("redis-server"):
            raise NotInstalled("redis-server is not installed")
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self) -> None:
        command = ["redis-server", "--bind", "127.0.0.1", "--port", str(self.port), "--save", ""]
        self.process = subprocess.Popen(command, cwd=self.folder, stdout=subprocess.DEVNULL)
        wait_for(lambda: self.command("PING"))

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def command(self, name: str) -> Any:
        with redis.Redis(port=self.port, host="127.0.0.1") as client:
            return client.execute_command(name)
