"""Sending the outbox over SMTP."""

from __future__ import annotations

import base64
import contextlib
import logging
import re
import smtplib
import ssl
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from email.utils import format_datetime, formataddr, parseaddr
from urllib.parse import unquote, urlsplit

from evenhand.formats.mail import write_email
from evenhand.store import addresses
from evenhand.store.database import Store
from evenhand.store.outbox import mail, messages
from evenhand.store.outbox.messages import Undelivered, one_line
from evenhand.store.outbox.tables import Email

_LEASE = timedelta(minutes=30)
# These speak of this installation's sign-in and not of the message, so it can wait for a repair.
_AUTHENTICATION_CODES = (530, 534, 535, 538)
# Servers give a sender's limit a permanent code, though it passes within a day.
_SENDING_LIMIT = re.compile(
    r"^5\.4\.5\b|(daily|hourly|sending|sender|relay|submission)[\w ]{0,20}?(limit|quota)", re.I
)
_MAX_REPLY_LENGTH = 300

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
            self._send(email, _own_name(store.public_url, self.sender))
        except (Undelivered, OSError, ValueError) as error:
            cause = type(error).__name__  # A reply may quote the address.
            log.warning("An email was not sent", extra={"email_id": email.id, "cause": cause})
            mail.failed(store, email, _in_words(error))
        else:
            mail.sent(store, email)
        return True

    def _send(self, email: Email, own_name: str | None) -> None:
        name, sender = parseaddr(self.sender)
        sender, recipient = addresses.on_the_wire(sender), addresses.on_the_wire(email.recipient)
        options = [] if (sender + recipient).isascii() else ["SMTPUTF8", "BODY=8BITMIME"]
        headers = {
            "From": formataddr((name, sender)) if sender.isascii() else sender,
            "To": recipient,
            "Date": format_datetime(email.created_at),
            "Message-ID": f"<{email.id}@{sender.rpartition('@')[2]}>",
            "Auto-Submitted": "auto-generated",
        }
        message = write_email(headers, email.subject, email.body)

        with self._session(own_name) as server:
            if options and not server.has_extn("smtputf8"):
                cause = "The mail server takes only ASCII before the @ of an address."
                raise Undelivered(cause, final=True)
            _expect(server.mail(sender, options))
            _expect(server.rcpt(recipient))
            if server.sock:
                server.sock.settimeout(self.seconds_after_data)
            _expect(server.data(message))
            with contextlib.suppress(OSError):  # It is delivered, whatever comes of the goodbye.
                server.putcmd("quit")

    @contextlib.contextmanager
    def _session(self, own_name: str | None) -> Iterator[smtplib.SMTP]:
        """A server that is ready for a message. No failure so far is the message's fault."""
        with contextlib.ExitStack() as stack:
            try:
                server = stack.enter_context(contextlib.closing(self._connect(own_name)))
                self._introduce(server)
            except OSError as error:
                raise Undelivered(_in_words(error).cause, senders_fault=True) from error
            yield server

    def _connect(self, own_name: str | None) -> smtplib.SMTP:
        address, timeout = urlsplit(self.url), self.seconds_per_reply
        host = address.hostname or ""
        if address.scheme == "smtps":
            tls = ssl.create_default_context()
            return smtplib.SMTP_SSL(host, address.port or 0, own_name, timeout=timeout, context=tls)
        return smtplib.SMTP(host, address.port or 0, own_name, timeout=timeout)

    def _introduce(self, server: smtplib.SMTP) -> None:
        """Use TLS wherever it is offered. A password goes only to a server that proves its name.

        With no password, a relay's self-signed certificate is still better than none (RFC 7435).
        """
        address, tls = urlsplit(self.url), ssl.create_default_context()
        _greet(server)
        if address.scheme == "smtp" and (address.username or server.has_extn("starttls")):
            if not address.username:
                tls.check_hostname, tls.verify_mode = False, ssl.CERT_NONE
            server.starttls(context=tls)
            _greet(server)
        if address.username:
            _sign_in(server, unquote(address.username), unquote(address.password or ""))


def _own_name(public_url: str, sender: str) -> str | None:
    """The domain to greet with: the public host, the sender's, or None for the machine's."""
    for host in (urlsplit(public_url).hostname or "", parseaddr(sender)[1].rpartition("@")[2]):
        if re.search(r"\.[^\W\d][^.:]*\.?$", host):  # Neither an IP address nor a bare name.
            return addresses.on_the_wire(host)
    return None


def _greet(server: smtplib.SMTP) -> None:
    """smtplib would answer any refusal with HELO, and lose its words if the server had hung up."""
    reply = server.ehlo()
    if reply[0] >= 500:
        with contextlib.suppress(OSError):
            reply = server.helo()
    _expect(reply)


def _sign_in(server: smtplib.SMTP, user: str, password: str) -> None:
    """smtplib cannot send the UTF-8 of RFC 4616, and loses a refusal by trying another way."""
    offered = server.esmtp_features.get("auth", "").upper().split()
    if "PLAIN" in offered:
        _expect(server.docmd("AUTH PLAIN", _base64(f"\0{user}\0{password}")))
    elif "LOGIN" in offered:
        for line in ("AUTH LOGIN", _base64(user), _base64(password)):
            _expect(server.docmd(line))
    else:
        server.login(user, password)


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
            text = one_line(reply)[:_MAX_REPLY_LENGTH]
            ours = code in _AUTHENTICATION_CODES or bool(_SENDING_LIMIT.search(text))
            cause = f"The mail server answered: {code} {text}"
            return Undelivered(cause, final=code >= 500 and not ours, senders_fault=ours)
        case ssl.SSLCertVerificationError():
            return Undelivered(f"The mail server's certificate failed: {error.verify_message}.")
        case smtplib.SMTPException():
            return Undelivered(f"The mail server did not take it: {error}")
        case OSError():
            return Undelivered(f"The mail server was not reached: {error.strerror or error}.")
    return Undelivered("This address cannot be written in an email.", final=True)
