"""The worker's courier, which sends the outbox.

It has threads of its own because a mail server may take ten minutes over one message, and neither
jobs nor other messages should wait for that.
"""

from __future__ import annotations

import logging
import threading
import time
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from typing import Protocol

from sqlalchemy.exc import SQLAlchemyError

from evenhand.store.database import Store

_THREADS_PER_CARRIER = 2
_IDLE_SECONDS, _GRACE_SECONDS = 1, 2

log = logging.getLogger(__name__)


class Carrier(Protocol):
    def send_next(self, store: Store) -> bool: ...


@contextmanager
def running(store: Store, carriers: Sequence[Carrier]) -> Iterator[None]:
    stop = threading.Event()
    threads = [
        threading.Thread(target=_carry, args=(store, carrier, stop), daemon=True)
        for carrier in carriers
        for _ in range(_THREADS_PER_CARRIER)
    ]
    for thread in threads:
        thread.start()
    try:
        yield
    finally:
        stop.set()
        deadline = time.monotonic() + _GRACE_SECONDS
        for thread in threads:
            thread.join(max(deadline - time.monotonic(), 0))


def _carry(store: Store, carrier: Carrier, stop: threading.Event) -> None:
    while not stop.is_set():
        try:
            if carrier.send_next(store):
                continue
        except SQLAlchemyError as error:
            log.warning("The database is not answering", extra={"cause": type(error).__name__})
        except Exception:  # Its lease runs out, and it is tried again.
            log.exception("A message could not be sent")
        stop.wait(_IDLE_SECONDS)
