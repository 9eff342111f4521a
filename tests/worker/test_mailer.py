import ssl
from urllib.parse import quote

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from evenhand.store.outbox import mail
from evenhand.worker.mailer import Mailer
from tests.smtp import smtp_server

USER, PASSWORD = "co-op@example.org", "p@ss/word#1"
CREDENTIALS = f"{quote(USER, safe='')}:{quote(PASSWORD, safe='')}"

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH")


@pytest.fixture
def world(small_world):
    """With one message in the outbox."""
    small_world.store.sends_mail = True
    with small_world.writing() as scope:
        mail.queue(scope, "zoe@example.org", "Chores for Zoë", "Bins, and the café floor.")
    return small_world


@pytest.fixture
def authority(tmp_path, monkeypatch):
    """One that this process trusts."""
    authority = trustme.CA()
    authority.cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    return authority


class Logins(list):
    def __call__(self, server, session, envelope, mechanism, given):
        self.append((given.login.decode(), given.password.decode()))
        return AuthResult(success=self[-1] == (USER, PASSWORD), handled=False)


def server_with_password(logins, scheme=None, certificate=None):
    """It would take the password in the clear too, so only the sender's care is tested."""
    options = {"authenticator": logins, "auth_required": True, "auth_require_tls": False}
    if certificate:
        certificate.configure_cert(context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
        options["ssl_context" if scheme == "smtps" else "tls_context"] = context
    return smtp_server(**options)


def send(world, url):
    return Mailer(url, "evenhand@example.org").send_next(world.store)


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
def test_mail_goes_out_with_a_password_over_tls(world, authority, scheme):
    with server_with_password(Logins(), scheme, authority.issue_cert("127.0.0.1")) as inbox:
        send(world, f"{scheme}://{CREDENTIALS}@127.0.0.1:{inbox.port}")
    [message] = inbox
    assert message["Subject"] == "Chores for Zoë"
    assert message.get_content().strip() == "Bins, and the café floor."


@pytest.mark.parametrize("scheme", ["smtp", "smtps"])
@pytest.mark.parametrize("flaw", ["no TLS", "another name", "an unknown authority"])
def test_the_password_never_reaches_a_server_with(world, authority, scheme, flaw, caplog):
    certificate = {
        "no TLS": None,
        "another name": authority.issue_cert("mail.example.org"),
        "an unknown authority": trustme.CA().issue_cert("127.0.0.1"),
    }[flaw]
    with server_with_password(logins := Logins(), scheme, certificate) as inbox:
        send(world, f"{scheme}://{CREDENTIALS}@127.0.0.1:{inbox.port}")
    assert (logins, inbox) == ([], [])
    assert "An email was not sent" in caplog.messages


def test_mail_that_is_refused_is_tried_again_later_and_sent_once(world):
    with smtp_server(auth_required=True) as inbox:
        assert send(world, f"smtp://127.0.0.1:{inbox.port}")
    with smtp_server() as inbox:
        url = f"smtp://127.0.0.1:{inbox.port}"
        assert not send(world, url)
        world.wait(minutes=1)
        assert send(world, url)
        world.wait(days=1)
        assert not send(world, url)
    assert len(inbox) == 1


def test_mail_that_is_always_refused_is_given_up_and_logged(world):
    attempts = 0
    with smtp_server(auth_required=True) as inbox:
        for _ in range(12):
            attempts += send(world, f"smtp://127.0.0.1:{inbox.port}")
            world.wait(days=1)
    entry = world.api.get("/log")["items"][0]
    assert (attempts, entry["action"], entry["subject"]) == (8, "email.failed", "zoe@example.org")
