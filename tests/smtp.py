"""A real SMTP server on loopback."""

import email
import email.policy
from contextlib import contextmanager

from aiosmtpd.controller import Controller

from benchmarks.servers import free_port


class Inbox(list):
    def __init__(self, port):
        self.port, self.envelopes = port, []

    async def handle_DATA(self, server, session, envelope):
        self.append(
            email.message_from_string(envelope.content.decode(), policy=email.policy.default)
        )
        self.envelopes.append((envelope.mail_from, *envelope.rcpt_tos))
        return "250 OK"


@contextmanager
def smtp_server(kind=Inbox, **options):
    inbox = kind(free_port())
    server = Controller(
        inbox, "127.0.0.1", inbox.port, server_hostname="localhost", ready_timeout=60, **options
    )
    server.start()
    try:
        yield inbox
    finally:
        server.stop()
