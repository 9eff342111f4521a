"""Evenhand as real processes on loopback, and a client for its API."""

from __future__ import annotations

import contextlib
import os
import signal
import subprocess
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import Any, Self
from urllib.parse import urljoin

import psutil
import requests

from benchmarks.servers import free_port, wait_for
from evenhand.audit.keys import Keyring
from evenhand.cli.admin import operator
from evenhand.store import health
from evenhand.store.accounts import organisations
from evenhand.store.database import Store
from evenhand.store.engine import open_engine


class Installation:
    """Each command runs in a process group of its own, and only those groups are ever signalled."""

    def __init__(
        self, folder: Path, program: Sequence[str] = (), *, port: int = 0, **settings: object
    ) -> None:
        self.folder, self.port = folder, port or free_port()
        self.url, self.log = f"http://127.0.0.1:{self.port}", folder / "log.txt"
        self.program = list(program) or [sys.executable, "-m", "evenhand"]
        self.environment = {
            **{
                name: value
                for name, value in os.environ.items()
                if not name.startswith("EVENHAND_")
            },
            "EVENHAND_HOME": str(folder / "home"),
            **{f"EVENHAND_{name.upper()}": str(value) for name, value in settings.items()},
        }
        self.processes: list[subprocess.Popen[bytes]] = []
        folder.mkdir(parents=True, exist_ok=True)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for process in list(self.processes):
            self.kill(process)
        if "store" in vars(self):
            self.store.engine.dispose()

    def run(self, *arguments: object, check: bool = True) -> subprocess.CompletedProcess[str]:
        command = [*self.program, *map(str, arguments)]
        return subprocess.run(
            command,
            env=self.environment,
            cwd=self.folder,
            capture_output=True,
            text=True,
            check=check,
        )

    def start(self, *arguments: object, program: Sequence[str] = ()) -> subprocess.Popen[bytes]:
        with self.log.open("ab") as log:
            process = subprocess.Popen(
                [*(program or self.program), *map(str, arguments)],
                env=self.environment,
                cwd=self.folder,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.processes.append(process)
        return process

    def serve(self) -> subprocess.Popen[bytes]:
        process = self.start("serve", "--port", self.port)
        self.wait_until_ready()
        return process

    def start_apart(self, workers: int = 1) -> list[subprocess.Popen[bytes]]:
        """Web, scheduler and workers, each by its own command. Returns the workers."""
        self.run("db", "upgrade")
        self.start("web", "--port", self.port)
        self.start("scheduler")
        started = [self.start("worker") for _ in range(workers)]
        self.wait_until_ready(workers)
        return started

    def wait_until_ready(self, workers: int = 1) -> None:
        route = "readyz" if workers else "healthz"
        wait_for(lambda: requests.get(f"{self.url}/{route}", timeout=30).ok, every=0.2)
        wait_for(lambda: len(health.live_workers(self.store)) >= workers, every=0.2)

    def signal(self, process: subprocess.Popen[bytes], number: int) -> None:
        with contextlib.suppress(ProcessLookupError):
            os.killpg(process.pid, number)

    def kill(self, process: subprocess.Popen[bytes]) -> None:
        self.signal(process, signal.SIGKILL)
        process.wait()
        self.processes.remove(process)

    def family(self, process: subprocess.Popen[bytes]) -> list[psutil.Process]:
        root = psutil.Process(process.pid)
        return [root, *root.children(recursive=True)]

    @cached_property
    def store(self) -> Store:
        home = self.folder / "home"
        url = self.environment.get("EVENHAND_DATABASE_URL", f"sqlite:///{home / 'evenhand.sqlite'}")
        return Store(open_engine(url), Keyring(home / "keys"), self.url)

    def client(self, organisation: str = "Co-op") -> Client:
        with self.store.writing(operator(self.store, organisation)) as scope:
            token = organisations.create_token(scope, "tests", "admin")
        return Client(self.url, token)

    def visitor(self) -> Visitor:
        """The first admin, signed in."""
        secret, visitor = (
            self.run("invite", "--org", "Co-op").stdout.split("/")[-1].strip(),
            Visitor(self.url),
        )
        visitor.post(f"/join/{secret}", name="Robin", email="robin@example.org", password=secret)
        return visitor


class Visitor:
    """A browser without the browser: cookies, and forms with their CSRF token."""

    def __init__(self, url: str) -> None:
        self._url, self._session = url, requests.Session()

    def get(self, address: str) -> requests.Response:
        response = self._session.get(urljoin(self._url, address), timeout=120)
        response.raise_for_status()
        return response

    def post(self, address: str, **fields: str) -> requests.Response:
        token = self.get("/sign-in").text.split('name="csrf_token" value="')[1].split('"')[0]
        response = self._session.post(urljoin(self._url, address), {"csrf_token": token, **fields})
        response.raise_for_status()
        return response


class Client:
    def __init__(self, url: str, token: str) -> None:
        self.url, self.token, self._session = url, token, requests.Session()
        self._session.headers["Authorization"] = f"Bearer {token}"
        self._session.trust_env = False

    def request(self, method: str, path: str, **options: Any) -> requests.Response:
        return self._session.request(method, f"{self.url}/api/v1{path}", timeout=120, **options)

    def json(self, method: str, path: str, body: object = None, **options: Any) -> Any:
        response = self.request(method, path, json=body, **options)
        if not response.ok:
            raise RuntimeError(f"{method} {path} gave {response.status_code}: {response.text}")
        return response.json()

    def problem(self, document: object) -> str:
        return self.json("POST", "/problems", document)["id"]

    def submit(self, problem_id: str, type_: str = "solve", **more: object) -> str:
        return self.json("POST", f"/problems/{problem_id}/jobs", {"type": type_, **more})["id"]

    def when(self, job_id: str, *statuses: str, every: float = 0.05) -> dict[str, Any]:
        """The job, once it has one of these statuses or else has finished."""

        def reached() -> dict[str, Any] | None:
            job = self.json("GET", f"/jobs/{job_id}")
            return job if job["status"] in statuses or job["finished_at"] else None

        return wait_for(reached, 180, every)
