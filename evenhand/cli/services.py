"""The commands that run for as long as the installation does."""

from __future__ import annotations

import os
import socket
import sys
import time
from pathlib import Path

import click

from evenhand import logs
from evenhand.cli.options import together
from evenhand.settings import Settings
from evenhand.solver.errors import EvenhandError
from evenhand.worker.processes import Child, StopRequest, end_with_parent

_SECONDS_TO_STOP = 6
_SECONDS_OF_SILENCE = 30

_address = together(
    click.option("--host", default="127.0.0.1", show_default=True),
    click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True),
)


@click.command()
@_address
def serve(host: str, port: int) -> None:
    from evenhand import bootstrap
    from evenhand.store.accounts import passes

    port = _free_port(host, port)
    local = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    os.environ.setdefault("EVENHAND_LOG_LEVEL", "warning")
    os.environ["EVENHAND_LISTEN"] = _joined(host, port)
    settings = _settings()
    store = bootstrap.open_store(settings, upgrade=True)
    bootstrap.connect_doorbell(store, settings).prepare()
    link = passes.founding_link(store)

    stop = StopRequest()
    children = [
        Child("web", "--host", host, "--port", str(port)),
        Child("worker"),
        Child("scheduler"),
    ]
    try:
        while not _listens(local, port) and not stop.comes_within(0.1):
            if children[0].revive():
                raise EvenhandError("The web server did not start.")
        click.echo(f"Evenhand is running at {store.public_url}  (Ctrl-C stops it)")
        click.echo(f"Its data is in {settings.home}")
        if link:
            click.echo(f"\nCreate the first admin with this one-time link:\n{link}\n")
        while not stop.comes_within(0.5):
            for child in children:
                child.revive()
    finally:
        Child.stop(children, _SECONDS_TO_STOP)


@click.command()
@_address
def web(host: str, port: int) -> None:
    from evenhand import bootstrap
    from evenhand.web.server import Server

    settings = _settings()
    address = _joined(host, port)
    app = bootstrap.web_app(settings.model_copy(update={"listen": settings.listen or address}))
    settings.note_listening(address)
    Server(app, address, settings.web_processes).run()


@click.command()
@click.option("--consume-as", hidden=True, help="Be the Celery worker of the supervisor so named.")
@click.option(
    "--stand-in-for", hidden=True, help="Work with no broker, for the supervisor so named."
)
def worker(consume_as: str | None, stand_in_for: str | None) -> None:
    from evenhand import bootstrap

    settings = _settings()
    if not (name := consume_as or stand_in_for):
        from evenhand.worker.supervisor import Limits, Supervisor

        limits = Limits(settings.worker_slots, settings.job_seconds, settings.job_megabytes)
        Supervisor(bootstrap.open_store(settings), limits).run(_sign_of_life("worker").touch)
        return

    from evenhand.worker.consumer import consume, stand_in
    from evenhand.worker.mailer import Mailer

    mailer = Mailer(settings.smtp_url, settings.mail_from) if settings.smtp_url else None
    store = bootstrap.new_store(settings)
    if stand_in_for:
        stand_in(store, name, mailer)
    else:
        consume(store, settings.broker_url, name, settings.worker_slots, mailer)


@click.command()
def scheduler() -> None:
    from evenhand import bootstrap
    from evenhand.worker.scheduler import run

    settings = _settings()
    store = bootstrap.open_store(settings)
    run(store, bootstrap.connect_doorbell(store, settings), _sign_of_life("scheduler").touch)


@click.command()
@click.argument("service", type=click.Choice(["worker", "scheduler"]))
def health(service: str) -> None:
    sign = _sign_of_life(service)
    alive = sign.exists() and time.time() - sign.stat().st_mtime < _SECONDS_OF_SILENCE
    click.echo(f"The {service} is {'alive' if alive else 'not at work'}.")
    sys.exit(not alive)


def _settings() -> Settings:
    settings = Settings.from_environment()
    logs.configure(settings.log_level)
    end_with_parent()
    return settings


def _sign_of_life(service: str) -> Path:
    """A file that a service touches as it works. Containers that share a home have one each."""
    folder = Settings.from_environment().home / "alive"
    folder.mkdir(parents=True, exist_ok=True)
    return folder / f"{service}-{socket.gethostname()}"


def _joined(host: str, port: int) -> str:
    return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


def _free_port(host: str, port: int) -> int:
    try:
        family = socket.AF_INET6 if ":" in host else socket.AF_INET
        with socket.create_server((host, port), family=family) as trial:
            return int(trial.getsockname()[1])
    except OSError as error:
        cause = os.strerror(error.errno) if error.errno and error.errno > 0 else "unknown host"
        raise EvenhandError(
            f"Cannot listen on {host}:{port}: {cause}. Try another --port."
        ) from None


def _listens(host: str, port: int) -> bool:
    try:
        socket.create_connection((host, port), timeout=1).close()
    except OSError:
        return False
    return True
