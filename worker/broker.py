"""The broker, which is only a doorbell: a message says "there may be work", and no more.

A woken worker claims from the database whichever job's turn it is. So a lost message is made good
by any later one, a repeated one is harmless, and a long batch cannot stand in front of anybody.
"""

from __future__ import annotations

import contextlib
import logging
import os
import sqlite3
import threading
from functools import partial
from queue import Empty
from typing import Any
from urllib.parse import parse_qsl, urlencode, urlsplit

from celery import Celery
from kombu.transport import sqlalchemy as sql_transport

from evenhand.solver.errors import BadInput

TASK = "evenhand.work"

_SQLITE = "sqla+sqlite:///"
_ANY_MESSAGE = "SELECT 1 FROM kombu_message WHERE visible LIMIT 1"
_MOST_RINGS = 16

log = logging.getLogger(__name__)


class _Celery(Celery):  # type: ignore[misc]
    def connection_for_read(self, *args: Any, **kwargs: Any) -> Any:
        # Celery backs off to 30 seconds between reconnections, and has no setting for it.
        connection = super().connection_for_read(*args, **kwargs)
        connection.ensure_connection = partial(connection.ensure_connection, interval_max=2)
        return connection


class _PeekingChannel(sql_transport.Channel):
    """Kombu's own poll takes the write lock and builds two queries, even of an empty queue."""

    def _get(self, queue: str, timeout: object = None) -> Any:
        with self.session.bind.connect() as connection:
            if not connection.exec_driver_sql(_ANY_MESSAGE).first():
                raise Empty
        return super()._get(queue)  # type: ignore[no-untyped-call]


def celery_app(url: str) -> Celery:
    # Celery prefers these to anything that it is told, and they are meant for another program.
    for name in [name for name in os.environ if name.startswith("CELERY_")]:
        del os.environ[name]
    app = _Celery("evenhand", broker=_verifying(url), set_as_current=False)
    app.conf.update(
        task_default_queue="evenhand",
        task_ignore_result=True,
        task_publish_retry=False,
        broker_connection_max_retries=None,
        broker_connection_retry_on_startup=True,
        broker_transport_options={"max_retries": 0},
        # No limit. With one, a worker stops listening while an acknowledgement is outstanding: for
        # two seconds on the embedded broker, and for good if Redis was down for it.
        worker_prefetch_multiplier=0,
        worker_enable_remote_control=False,
        worker_hijack_root_logger=False,
        worker_redirect_stdouts=False,
    )
    if url.startswith(_SQLITE):
        # It takes no option for either.
        sql_transport.Transport.polling_interval = 0.05
        sql_transport.Transport.Channel = _PeekingChannel
    elif url.startswith("redis"):
        # Without these, a publish to a silent Redis blocks for good.
        patience = {"socket_timeout": 3, "socket_connect_timeout": 3, "socket_keepalive": True}
        app.conf.broker_transport_options.update(patience)
    try:
        app.connection_for_write().get_transport_cls()
    except (ImportError, KeyError, TypeError, ValueError):
        example = "redis://host:6379/0, or rediss://host:6379/0?ssl_ca_certs=FILE"
        raise BadInput.at("EVENHAND_BROKER_URL", f"Expected an address such as {example}") from None
    return app


def _verifying(url: str) -> str:
    """Kombu checks no certificate unless the address asks it to. Here it must ask not to."""
    if not url.lower().startswith("rediss://"):
        return url
    options = {"ssl_cert_reqs": "required", **dict(parse_qsl(urlsplit(url).query))}
    checked = options["ssl_cert_reqs"] not in ("none", "CERT_NONE")
    return f"{url.partition('?')[0]}?{urlencode({'ssl_check_hostname': checked, **options})}"


class Doorbell:
    """Rings from a thread of its own, so that no request ever waits for the broker."""

    def __init__(self, url: str) -> None:
        self._url, self._app = url, celery_app(url)
        self._wanted, self._changed = 0, threading.Condition()
        self._thread: threading.Thread | None = None

    def ring(self, times: int) -> None:
        with self._changed:
            self._wanted = min(self._wanted + times, _MOST_RINGS)
            if self._thread is None:  # Started late, so that it is started after any fork.
                self._thread = threading.Thread(target=self._keep_ringing, daemon=True)
                self._thread.start()
            self._changed.notify()

    def _keep_ringing(self) -> None:
        while True:
            with self._changed:
                self._changed.wait_for(lambda: self._wanted)
                times, self._wanted = self._wanted, 0
            try:
                for _ in range(times):
                    self._app.send_task(TASK)
            except Exception as error:  # Each transport has errors of its own.
                log.warning("The broker did not take a message", extra={"cause": repr(error)})

    def answers(self) -> bool:
        try:
            with self._app.connection_for_write() as connection:
                connection.ensure_connection(max_retries=0)
                connection.default_channel.queue_declare(
                    "evenhand", durable=True, auto_delete=False
                )
        except Exception as error:
            log.warning("The broker is not answering", extra={"cause": repr(error)})
            return False
        return True

    def tidy(self) -> None:
        """Delete delivered messages from the embedded broker, which never does so itself."""
        if self._url.startswith(_SQLITE):
            connection = sqlite3.connect(self._url.removeprefix(_SQLITE), isolation_level=None)
            with contextlib.closing(connection), contextlib.suppress(sqlite3.OperationalError):
                connection.execute("DELETE FROM kombu_message WHERE NOT visible")

    def prepare(self) -> None:
        """Make the embedded broker's tables before several processes race to."""
        if self._url.startswith(_SQLITE):
            with contextlib.closing(sqlite3.connect(self._url.removeprefix(_SQLITE))) as connection:
                connection.execute("PRAGMA journal_mode=WAL")
            self.answers()
