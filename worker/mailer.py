"""Sending the outbox over SMTP."""

from __future__ import annotations

import logging
import smtplib
import ssl
from dataclasses import dataclass
from email.message import EmailMessage
from email.utils import format_datetime
from urllib.parse import unquote, urlsplit

from evenhand.store.database import Store
from evenhand.store.outbox import mail
from evenhand.store.outbox.tables import Email

_TIMEOUT_SECONDS = 10

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Mailer:
    url: str
    """`smtp://` or `smtps://`, with an optional `user:password@`."""
    sender: str

    def send_next(self, store: Store) -> bool:
        """Try one message. Returns whether there was one."""
        if (email := mail.claim(store)) is None:
            return False
        try:
            self._send(email)
        except (OSError, ValueError) as error:
            log.warning("An email was not sent", extra={"email_id": email.id, "cause": repr(error)})
            mail.failed(store, email, type(error).__name__)
        else:
            mail.sent(store, email)
        return True

    def _send(self, email: Email) -> None:
        message = EmailMessage()
        message["From"], message["To"], message["Subject"] = (
            self.sender,
            email.recipient,
            email.subject,
        )
        message["Date"] = format_datetime(email.created_at)
        message["Message-ID"] = f"<{email.id}@evenhand>"
        message.set_content(email.body, cte="quoted-printable")

        address, tls = urlsplit(self.url), ssl.create_default_context()
        host, port = address.hostname or "", address.port or 0
        with (
            smtplib.SMTP_SSL(host, port, timeout=_TIMEOUT_SECONDS, context=tls)
            if address.scheme == "smtps"
            else smtplib.SMTP(host, port, timeout=_TIMEOUT_SECONDS)
        ) as server:
            if address.username:
                if address.scheme == "smtp":
                    server.starttls(context=tls)  # A password never travels in the clear.
                server.login(unquote(address.username), unquote(address.password or ""))
            server.send_message(message)
