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
from email.utils import parsedate_to_datetime
from ipaddress import ip_address

from standardwebhooks import Webhook as Signer

from evenhand.formats.chat import write_payload
from evenhand.store.database import Store
from evenhand.store.outbox import calls, messages, webhooks
from evenhand.store.outbox.calls import Failure
from evenhand.store.outbox.destinations import PRIVATE, Destination, is_public
from evenhand.store.outbox.messages import Undelivered, one_line
from evenhand.store.outbox.tables import Delivery

_LEASE = timedelta(minutes=5)
_MAX_ADDRESSES = 4
_MAX_REPLY_BYTES = 300


def look_up(host: str) -> list[str]:
    found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
    return [str(address[0]) for *_, address in found]


@dataclass(frozen=True)
class _Reply:
    status: int
    outcome: str
    retry_after: timedelta | None

    @classmethod
    def of(cls, response: http.client.HTTPResponse, now: datetime) -> _Reply:
        outcome = f"It answered {response.status}."
        if 300 <= response.status < 400:
            outcome += " A redirect is not followed."
        elif response.status >= 400:
            with contextlib.suppress(OSError, http.client.HTTPException):
                if said := one_line(response.read(_MAX_REPLY_BYTES)):
                    outcome += f" It said: {said}"
        return cls(response.status, outcome, _delay(response.getheader("Retry-After", ""), now))


def _delay(retry_after: str, now: datetime) -> timedelta | None:
    """From a number of seconds or a date (RFC 9110, 10.2.3)."""
    with contextlib.suppress(ValueError, OverflowError):
        return timedelta(seconds=max(float(retry_after), 0))
    with contextlib.suppress(ValueError, OverflowError):
        moment = parsedate_to_datetime(retry_after)
        return max(moment.replace(tzinfo=moment.tzinfo or UTC) - now, timedelta())
    return None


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
            reply = self._post(store, delivery)
        except (Undelivered, OSError, http.client.HTTPException) as error:
            fault = _in_words(error)
            calls.failed(store, delivery, Failure(fault.cause, final=fault.final))
            return True
        if 200 <= reply.status < 300:
            calls.delivered(store, delivery, reply.outcome)
        else:
            calls.failed(store, delivery, Failure(reply.outcome, reply.status, reply.retry_after))
        return True

    def _post(self, store: Store, delivery: Delivery) -> _Reply:
        to, now = Destination.of(delivery.webhook.url), datetime.now(UTC)
        signer = Signer(webhooks.secret(store, delivery.webhook))
        payload = write_payload(delivery.webhook.format, delivery.payload)
        headers = {
            "Content-Type": payload.media_type,
            "User-Agent": "Evenhand",
            "webhook-id": delivery.id,
            "webhook-timestamp": str(int(now.timestamp())),
            "webhook-signature": signer.sign(delivery.id, now, payload.text),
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
                    connection.request("POST", to.target, payload.text.encode(), headers)
                    return _Reply.of(connection.getresponse(), store.clock())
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
