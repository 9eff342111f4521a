"""The commands that run for as long as the installation does."""

from __future__ import annotations

import os
import socket
import sys

import click

from evenhand import logs
from evenhand.cli import heap
from evenhand.settings import Settings
from evenhand.solver.errors import EvenhandError
from evenhand.worker.heartbeat import Heartbeat
from evenhand.worker.processes import Child, StopRequest, end_with_parent

_SECONDS_TO_STOP = 6

_host = click.option("--host", default="127.0.0.1", show_default=True)
_port = click.option("--port", type=click.IntRange(0, 65535), default=8000, show_default=True)


@click.command()
@_host
@_port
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

    heap.settle()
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
@_host
@_port
def web(host: str, port: int) -> None:
    from evenhand import bootstrap
    from evenhand.web.server import Server

    settings = _settings()
    address = _joined(host, port)
    app = bootstrap.web_app(settings.model_copy(update={"listen": settings.listen or address}))
    settings.note_listening(address)
    heap.settle()
    Server(app, address, settings.web_processes).run()


@click.command()
@click.option("--consume-as", hidden=True, help="Be the Celery worker of the supervisor so named.")
@click.option(
    "--stand-in-for", hidden=True, help="Work with no broker, for the supervisor so named."
)
def worker(consume_as: str | None, stand_in_for: str | None) -> None:
    from evenhand import bootstrap

    settings = _settings()
    if name := consume_as or stand_in_for:
        from evenhand.worker.consumer import Consumer, consume, stand_in

        consumer = Consumer(name, settings.worker_slots, bootstrap.start_worker_process)
        heap.settle()
        return consume(consumer, settings.broker_url) if consume_as else stand_in(consumer)

    from evenhand.worker import courier
    from evenhand.worker.supervisor import Limits, Supervisor

    store = bootstrap.open_store(settings)
    bootstrap.connect_doorbell(store, settings)
    limits = Limits(settings.job_seconds, settings.job_megabytes)
    with courier.running(store, bootstrap.carriers(settings)):
        heap.settle()
        return Supervisor(store, limits).run(Heartbeat(settings.home, "worker"))


@click.command()
def scheduler() -> None:
    from evenhand import bootstrap
    from evenhand.worker.scheduler import run

    settings = _settings()
    store = bootstrap.open_store(settings)
    doorbell = bootstrap.connect_doorbell(store, settings)
    heap.settle()
    run(store, doorbell, Heartbeat(settings.home, "scheduler"))


@click.command()
@click.argument("service", type=click.Choice(["worker", "scheduler"]), required=False)
def health(service: str | None) -> None:
    """Exit with 0 if the installation can do its work, or else SERVICE on this machine can."""
    settings = _settings()
    if service:
        alive = Heartbeat(settings.home, service).is_shown()
        click.echo(f"The {service} is {'alive' if alive else 'not at work'}.")
        sys.exit(not alive)

    from evenhand import bootstrap
    from evenhand.store.health import readiness

    store = bootstrap.new_store(settings)
    faults = readiness(store, bootstrap.connect_doorbell(store, settings).answers()).faults
    click.echo("\n".join(faults) or "The database, the broker and a worker are alive.")
    sys.exit(bool(faults))


def _settings() -> Settings:
    settings = Settings.from_environment()
    logs.configure(settings.log_level)
    end_with_parent()
    return settings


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
