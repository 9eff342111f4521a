"""Where the parts are wired together from the settings."""

from __future__ import annotations

from datetime import timedelta
from pathlib import Path
from typing import TYPE_CHECKING

from sqlalchemy.exc import DBAPIError

import evenhand
from evenhand import logs
from evenhand.settings import Settings
from evenhand.solver.errors import EvenhandError
from evenhand.store import schema
from evenhand.store.database import Store
from evenhand.store.engine import open_engine

if TYPE_CHECKING:
    from flask import Flask

    from evenhand.worker.broker import Doorbell
    from evenhand.worker.courier import Carrier


def new_store(settings: Settings) -> Store:
    """A store that has not connected yet, and that rings for nobody."""
    try:
        settings.home.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise EvenhandError(
            f"EVENHAND_HOME, {settings.home}, cannot be made: {error.strerror}."
        ) from None
    return Store(
        engine=open_engine(settings.database_url, settings.database_seconds),
        keyring=settings.keyring(),
        public_url=settings.public_url or settings.own_url(),
        sends_mail=bool(settings.smtp_url),
        webhooks_allow_private=settings.webhooks_allow_private,
        lease=timedelta(seconds=settings.lease_seconds),
        queue_limit=settings.queue_limit,
    )


def open_store(settings: Settings, *, upgrade: bool = False) -> Store:
    """A store on a database with this version's schema. An empty database is given it."""
    store = new_store(settings)
    try:
        if upgrade or schema.is_empty(store.engine):
            schema.upgrade(store.engine)
        schema.require_current(store.engine)
    except DBAPIError as error:
        cause = str(error.orig).strip().splitlines()[0]
        raise EvenhandError(f"The database cannot be opened: {cause}") from None
    store.engine.dispose()  # No connection may cross a fork.
    return store


def start_worker_process() -> Store:
    """A process that was spawned, as on macOS, has inherited nothing but the environment."""
    settings = Settings.from_environment()
    logs.configure(settings.log_level)
    return new_store(settings)


def connect_doorbell(store: Store, settings: Settings) -> Doorbell:
    from evenhand.worker.broker import Doorbell  # Commands that queue nothing need no Celery.

    doorbell = Doorbell(settings.broker_url)
    store.ring = doorbell.ring
    return doorbell


def carriers(settings: Settings) -> list[Carrier]:
    from evenhand.worker.caller import Caller
    from evenhand.worker.mailer import Mailer

    mail = [Mailer(settings.smtp_url, settings.mail_from)] if settings.smtp_url else []
    return [Caller(), *mail]


def web_app(settings: Settings) -> Flask:
    from evenhand.web.app import create_app
    from evenhand.web.context import Site

    store = open_store(settings)
    site = Site(
        store=store,
        broker_answers=connect_doorbell(store, settings).answers,
        examples=next(filter(Path.is_dir, (Path(home, "examples") for home in evenhand.__path__))),
        public_url=settings.public_url,
        proxies=settings.proxies,
        requests_per_minute=settings.requests_per_minute,
        metrics_token=settings.metrics_token,
    )
    return create_app(site)
