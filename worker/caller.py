"""Calling webhooks, signed by the Standard Webhooks scheme."""

from __future__ import annotations

import contextlib
import http.client
import socket
import ssl
import threading
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from ipaddress import ip_address

from standardwebhooks import Webhook as Signer

from evenhand.store.database import Store
from evenhand.store.outbox import messages, webhooks
from evenhand.store.outbox.destinations import PRIVATE, Destination, is_public
from evenhand.store.outbox.messages import Undelivered
from evenhand.store.outbox.tables import Delivery, DeliveryState

_LEASE = timedelta(minutes=5)
_MAX_ADDRESSES = 4


def look_up(host: str) -> list[str]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return [str(address[0]) for *_, address in found]


@dataclass(frozen=True)
class Caller:
    seconds: float = 15
    look_up: Callable[[str], Sequence[str]] = look_up
    connect: Callable[[tuple[str, int], float], socket.socket] = socket.create_connection

    def send_next(self, store: Store) -> bool:
        """Try one delivery. Returns whether there was one."""
        if (delivery := messages.claim(store, Delivery, _LEASE)) is None:
            return False
        try:
            status = self._post(store, delivery)
            if not 200 <= status < 300:
                redirect = " A redirect is not followed." if 300 <= status < 400 else ""
                raise Undelivered(f"It answered {status}.{redirect}", status == http.client.GONE)
        except (Undelivered, OSError, http.client.HTTPException) as error:
            if not (fault := _in_words(error)).final and delivery.attempts < 8:
                wait = timedelta(minutes=2 ** (delivery.attempts - 1))
                messages.postpone(store, delivery, fault.cause, wait)
            else:
                messages.close(store, delivery, DeliveryState.FAILED, fault.cause)
        else:
            messages.close(store, delivery, DeliveryState.DELIVERED, f"It answered {status}.")
        return True

    def _post(self, store: Store, delivery: Delivery) -> int:
        to, now = Destination.of(delivery.webhook.url), datetime.now(UTC)
        signer = Signer(webhooks.secret(store, delivery.webhook))
        headers = {
            "Content-Type": "application/json",
            "User-Agent": "Evenhand",
            "webhook-id": delivery.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": signer.sign(delivery.id, now, delivery.payload),
        }
        kind = http.client.HTTPSConnection if to.tls else http.client.HTTPConnection
        with contextlib.closing(kind(to.host, to.port)) as connection:
            connection.sock = self._open(to, store.webhooks_allow_private)
            # A timeout for each read would let a receiver hold this thread by trickling.
            with connection.sock.dup() as same:
                hang_up = threading.Timer(self.seconds, _hang_up, [same])
                hang_up.start()
                try:
                    if to.tls:
                        tls = ssl.create_default_context()
                        connection.sock = tls.wrap_socket(connection.sock, server_hostname=to.host)
                    connection.request("POST", to.target, delivery.payload.encode(), headers)
                    return connection.getresponse().status
                finally:
                    hang_up.cancel()

    def _open(self, to: Destination, allow_private: bool) -> socket.socket:
        """Connects to the very address that was checked, so a name cannot change in between."""
        addresses = self.look_up(to.host)
        if not allow_private and not all(is_public(ip_address(a)) for a in addresses):
            raise Undelivered(PRIVATE, final=True)
        *others, last = addresses[:_MAX_ADDRESSES]
        for address in others:
            with contextlib.suppress(OSError):
                return self.connect((address, to.port), self.seconds)
        return self.connect((last, to.port), self.seconds)


def _hang_up(connection: socket.socket) -> None:
    with contextlib.suppress(OSError):
        connection.shutdown(socket.SHUT_RDWR)


def _in_words(error: Exception) -> Undelivered:
    match error:
        case Undelivered():
            return error
        case ssl.SSLCertVerificationError():
            return Undelivered(f"Its certificate failed: {error.verify_message}.")
        case OSError(strerror=str(reason)):
            return Undelivered(f"It was not reached: {reason}.")
    return Undelivered("It gave no proper answer in time.")
