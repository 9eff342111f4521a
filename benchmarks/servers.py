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

_CARELESS = ["--fsync=off", "--wal_level=minimal", "--max_wal_senders=0", "--autovacuum=off"]


class NotInstalled(Exception):
    pass


def program(name: str, *folders: Path) -> Path:
    """Servers are often installed where an ordinary user's PATH does not look."""
    path = os.pathsep.join(map(str, [*folders, *os.get_exec_path(), "/usr/sbin"]))
    if not (found := shutil.which(name, path=path)):
        raise NotInstalled(f"{name} is not installed")
    return Path(found)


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


class Server:
    process: subprocess.Popen[bytes]

    def __init__(self) -> None:
        self.port, self.folder = free_port(), Path(tempfile.mkdtemp(prefix="evenhand-"))

    def start(self) -> None:
        raise NotImplementedError

    def unprivileged(self) -> dict[str, Any]:
        """How to run, quietly and in the folder, a program that refuses to run as root."""
        how = {"cwd": self.folder, "stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        if os.geteuid() == 0:
            shutil.chown(self.folder, "nobody")
            how["user"] = "nobody"
        return how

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


class Postgres(Server):
    def __init__(self, *, durable: bool = True) -> None:
        initdb = program("initdb", *sorted(Path("/usr/lib/postgresql").glob("*/bin")))
        super().__init__()
        self._bin, self._durable = initdb.resolve().parent, durable
        options = ["--auth=trust", "--username=evenhand", "--encoding=UTF8", "--no-locale"]
        subprocess.run([initdb, *options, "--no-sync", "data"], check=True, **self.unprivileged())

    def start(self) -> None:
        options = ["-h", "127.0.0.1", "-p", str(self.port), "-k", ""]
        options += [] if self._durable else _CARELESS
        self.process = subprocess.Popen(
            [self._bin / "postgres", "-D", "data", *options], **self.unprivileged()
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


class Redis(Server):
    def __init__(self, *options: object) -> None:
        self._program, self._options = program("redis-server"), list(map(str, options))
        super().__init__()
        self.url = f"redis://127.0.0.1:{self.port}/0"

    def start(self) -> None:
        options = ["--bind", "127.0.0.1", "--port", str(self.port), "--save", "", *self._options]
        self.process = subprocess.Popen(
            [self._program, *options], cwd=self.folder, stdout=subprocess.DEVNULL
        )
        wait_for(lambda: self.command("PING"))

    def stop(self) -> None:
        self.process.kill()
        self.process.wait()

    def command(self, name: str) -> Any:
        with redis.Redis(port=self.port, host="127.0.0.1") as client:
            return client.execute_command(name)
