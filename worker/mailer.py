"""Sending the outbox over SMTP."""

from __future__ import annotations

import base64
import contextlib
import logging
import smtplib
import ssl
from dataclasses import dataclass
from datetime import timedelta
from email import policy
from email.message import EmailMessage
from email.utils import format_datetime, formataddr, parseaddr
from urllib.parse import unquote, urlsplit

from evenhand.store import addresses
from evenhand.store.database import Store
from evenhand.store.outbox import mail, messages
from evenhand.store.outbox.messages import Undelivered
from evenhand.store.outbox.tables import Email

_LEASE = timedelta(minutes=30)
# These speak of this installation's sign-in and not of the message, so it can wait for a repair.
_AUTHENTICATION_CODES = (530, 534, 535, 538)
_MAX_REPLY_LENGTH = 200

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Mailer:
    url: str
    """`smtp://` or `smtps://`, with an optional `user:password@`."""
    sender: str
    seconds_per_reply: float = 60
    seconds_after_data: float = 600
    """As RFC 5321 (4.5.3.2.6) asks: giving up sooner gets the message delivered twice."""

    def send_next(self, store: Store) -> bool:
        """Try one message. Returns whether there was one."""
        if (email := messages.claim(store, Email, _LEASE)) is None:
            return False
        try:
            self._send(email)
        except (Undelivered, OSError, ValueError) as error:
            cause = type(error).__name__  # A reply may quote the address.
            log.warning("An email was not sent", extra={"email_id": email.id, "cause": cause})
            mail.failed(store, email, _in_words(error))
        else:
            mail.sent(store, email)
        return True

    def _send(self, email: Email) -> None:
        name, sender = parseaddr(self.sender)
        sender, recipient = addresses.on_the_wire(sender), addresses.on_the_wire(email.recipient)
        options = [] if (sender + recipient).isascii() else ["SMTPUTF8", "BODY=8BITMIME"]
        message = EmailMessage(policy.SMTPUTF8 if options else policy.SMTP)
        message["From"] = formataddr((name, sender)) if sender.isascii() else sender
        message["To"], message["Subject"] = recipient, email.subject
        message["Date"] = format_datetime(email.created_at)
        message["Message-ID"] = f"<{email.id}@{sender.rpartition('@')[2]}>"
        message["Auto-Submitted"] = "auto-generated"
        message.set_content(email.body, cte="quoted-printable")

        with contextlib.closing(self._connect()) as server:
            self._introduce(server)
            if options and not server.has_extn("smtputf8"):
                cause = "The mail server takes only ASCII before the @ of an address."
                raise Undelivered(cause, final=True)
            _expect(server.mail(sender, options))
            _expect(server.rcpt(recipient))
            if server.sock:
                server.sock.settimeout(self.seconds_after_data)
            _expect(server.data(message.as_bytes()))
            with contextlib.suppress(OSError):  # It is delivered, whatever comes of the goodbye.
                server.putcmd("quit")

    def _connect(self) -> smtplib.SMTP:
        address, timeout = urlsplit(self.url), self.seconds_per_reply
        host = address.hostname or ""
        if address.scheme == "smtps":
            tls = ssl.create_default_context()
            return smtplib.SMTP_SSL(host, address.port or 0, timeout=timeout, context=tls)
        return smtplib.SMTP(host, address.port or 0, timeout=timeout)

    def _introduce(self, server: smtplib.SMTP) -> None:
        """Use TLS wherever it is offered. A password goes only to a server that proves its name.

        With no password, a relay's self-signed certificate is still better than none (RFC 7435).
        """
        address, tls = urlsplit(self.url), ssl.create_default_context()
        server.ehlo_or_helo_if_needed()
        if address.scheme == "smtp" and (address.username or server.has_extn("starttls")):
            if not address.username:
                tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
            server.starttls(context=tls)
            server.ehlo_or_helo_if_needed()
        if address.username:
            _sign_in(server, unquote(address.username), unquote(address.password or ""))


def _sign_in(server: smtplib.SMTP, user: str, password: str) -> None:
    """RFC 4616 has credentials in UTF-8, which smtplib cannot send."""
    if (user + password).isascii():
        server.login(user, password)
    elif "PLAIN" in server.esmtp_features.get("auth", "").upper().split():
        _expect(server.docmd("AUTH PLAIN", _base64(f"\0{user}\0{password}")))
    else:
        for line in ("AUTH LOGIN", _base64(user), _base64(password)):
            _expect(server.docmd(line))


def _base64(text: str) -> str:
    return base64.b64encode(text.encode()).decode()


def _expect(reply: tuple[int, bytes]) -> None:
    if not 200 <= reply[0] < 400:
        raise smtplib.SMTPResponseException(*reply)


def _in_words(error: Exception) -> Undelivered:
    match error:
        case Undelivered():
            return error
        case smtplib.SMTPResponseException(smtp_code=code, smtp_error=reply):
            text = reply.decode(errors="replace") if isinstance(reply, bytes) else reply
            text = " ".join(text.replace("\0", " ").split())[:_MAX_REPLY_LENGTH]
            final = code >= 500 and code not in _AUTHENTICATION_CODES
            return Undelivered(f"The mail server answered: {code} {text}", final)
        case ssl.SSLCertVerificationError():
            return Undelivered(f"The mail server's certificate failed: {error.verify_message}.")
        case smtplib.SMTPException():
            return Undelivered(f"The mail server did not take it: {error}")
        case OSError():
            return Undelivered(f"The mail server was not reached: {error.strerror or error}.")
    return Undelivered("This address cannot be written in an email.", final=True)
