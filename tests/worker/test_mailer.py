import asyncio
import ssl
from urllib.parse import quote

import pytest
import trustme
from aiosmtpd.smtp import AuthResult

from evenhand.store.outbox import mail, messages
from evenhand.store.outbox.tables import Email
from evenhand.worker.mailer import Mailer
from tests.smtp import Inbox, smtp_server

USER, PASSWORD = "co-op@example.org", "p@ss/wörd#1"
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


def server_with_password(logins, scheme=None, certificate=None, **more):
    """It would take the password in the clear too, so only the sender's care is tested."""
    options = {"authenticator": logins, "auth_required": True, "auth_require_tls": False}
    if certificate:
        certificate.configure_cert(context := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
        options["ssl_context" if scheme == "smtps" else "tls_context"] = context
    return smtp_server(**options | more)


def send(world, url, sender="evenhand@example.org", **options):
    return Mailer(url, sender, **options).send_next(world.store)


def undelivered(world):
    return world.api.get("/undelivered-emails")["items"]


@pytest.mark.parametrize(("scheme", "lacking"), [("smtp", "LOGIN"), ("smtps", "PLAIN")])
def test_mail_goes_out_with_a_password_over_tls(world, authority, scheme, lacking):
    certificate, only = authority.issue_cert("127.0.0.1"), {"auth_exclude_mechanism": [lacking]}
    with server_with_password(Logins(), scheme, certificate, **only) as inbox:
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


def test_an_ascii_password_is_sent_too(world, authority):
    with server_with_password(logins := Logins(), "smtp", authority.issue_cert("127.0.0.1")) as box:
        send(world, f"smtp://ada:secret@127.0.0.1:{box.port}")
    assert set(logins) == {("ada", "secret")}
    [email] = undelivered(world)
    assert (email["state"], email["outcome"][:29]) == ("waiting", "The mail server answered: 535")


def test_tls_is_used_without_a_user_name_even_if_the_relay_signed_its_own_certificate(world):
    trustme.CA().issue_cert("relay").configure_cert(tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    with smtp_server(tls_context=tls, require_starttls=True) as inbox:
        send(world, f"smtp://127.0.0.1:{inbox.port}")
    assert len(inbox) == 1


class Slow(Inbox):
    async def handle_DATA(self, *arguments):
        reply = await super().handle_DATA(*arguments)
        await asyncio.sleep(2.5)
        return reply

    async def handle_QUIT(self, *_):
        return "421 Not now"


def test_a_server_that_is_slow_to_accept_and_rude_in_parting_gets_the_message_once(world):
    assert Mailer("", "").seconds_after_data == 600
    with smtp_server(Slow) as inbox:
        url = f"smtp://127.0.0.1:{inbox.port}"
        assert send(world, url, seconds_per_reply=2)
        world.wait(days=1)
        assert not send(world, url)
    assert len(inbox) == 1


def test_a_message_that_is_being_sent_is_not_claimed_again_while_the_server_may_take(world):
    class Meddling(Inbox):
        async def handle_DATA(self, *arguments):
            world.wait(minutes=11)
            self.claimed_again = send(world, "smtp://127.0.0.1:" + str(other.port))
            return await super().handle_DATA(*arguments)

    with smtp_server() as other, smtp_server(Meddling) as inbox:
        send(world, f"smtp://127.0.0.1:{inbox.port}")
    assert (len(inbox), inbox.claimed_again) == (1, False)


@pytest.mark.parametrize("step", ["MAIL", "RCPT", "DATA"])
@pytest.mark.parametrize(("code", "tries"), [(451, 8), (550, 1)])
def test_only_a_passing_refusal_is_tried_again(world, step, code, tries):
    async def refuse(self, server, session, envelope, *_):
        return f"{code} No such <b>box</b>"

    with smtp_server(type("Refusing", (Inbox,), {f"handle_{step}": refuse})) as inbox:
        while send(world, f"smtp://127.0.0.1:{inbox.port}"):
            world.wait(hours=2)
    [email] = undelivered(world)
    assert (email["state"], email["attempts"]) == ("failed", tries)
    assert email["outcome"] == f"The mail server answered: {code} No such <b>box</b>"


def test_the_organiser_sees_what_did_not_arrive_until_it_is_dismissed_or_old(world):
    organiser = world.browser("organiser")
    with smtp_server(data_size_limit=10) as inbox:
        while send(world, f"smtp://127.0.0.1:{inbox.port}"):
            pass
    assert "2 emails have not arrived" in organiser.text("/")
    page = organiser.text("/undelivered")
    assert "zoe@example.org Chores for Zoë" in page
    assert "Given up The mail server answered: 552" in page
    assert "not arrived" not in world.browser("auditor").text("/")

    organiser.post(f"/undelivered/{undelivered(world)[0]['id']}/dismiss")
    messages.forget_old(world.store)
    assert [email["recipient"] for email in undelivered(world)] == ["zoe@example.org"]
    world.wait(days=31)
    messages.forget_old(world.store)
    assert undelivered(world) == []


@pytest.mark.parametrize(
    ("address", "utf8", "received"),
    [
        ("ada@bücher.example", False, "ada@xn--bcher-kva.example"),
        ("ada@straße.example", False, "ada@xn--strae-oqa.example"),
        ("ada@example.org.", False, "ada@example.org"),
        ("zoë@example.org", True, "zoë@example.org"),
        ("zoë@example.org", False, None),
    ],
)
def test_an_address_goes_out_in_a_form_that_the_server_takes(small_world, address, utf8, received):
    small_world.store.sends_mail = True
    with small_world.writing() as scope:
        mail.queue(scope, address, "Hello", "Hello")
    with smtp_server(enable_SMTPUTF8=utf8) as inbox:
        send(small_world, f"smtp://127.0.0.1:{inbox.port}", "Café rota <rota@café.example>")
    if received:
        assert inbox.envelopes == [("rota@xn--caf-dma.example", received)]
        assert inbox[0]["From"].addresses[0].display_name == "Café rota"
    else:
        assert "only ASCII before the @" in undelivered(small_world)[0]["outcome"]


LOCAL = "=?utf-8?q?a=0D=0ABcc=3A_z?="
FORGERIES = [
    "=?utf-8?q?Flat=0D=0AReply-To:_z@example.org?=",
    "=?utf-8?b?RmxhdA0KDQpQYXkgbWU=?= " + "and a tail long enough to fold " * 5,
    "Zoë =?utf-8?q?=0ABcc:_z@example.org?=",
    "Flat\r\nBcc: z@example.org\u2028Cc: z@example.org",
    "x" * 200,
]


def test_no_text_of_a_users_adds_a_header_or_changes_the_body(small_world):
    small_world.store.sends_mail = True
    with smtp_server() as inbox:
        url = f"smtp://127.0.0.1:{inbox.port}"
        for text, address in [
            ("Plain", "a"),
            *((text, "a") for text in FORGERIES),
            ("Plain", LOCAL),
        ]:
            with small_world.writing() as scope:
                mail.queue(scope, f"{address}@example.org", text, "Yours:\n.\nBins")
            send(small_world, url)
            assert inbox[-1].keys() == inbox[0].keys()
            assert inbox[-1]["Subject"].strip() == " ".join(text.split())
            assert inbox[-1].get_content().split() == ["Yours:", ".", "Bins"]
    assert len(inbox) == len(FORGERIES) + 2


@pytest.mark.parametrize(
    ("public_url", "name"),
    [
        ("https://rota.café.example:8443/x", "rota.xn--caf-dma.example"),
        ("http://127.0.0.1:8000", "example.org"),
    ],
)
def test_it_greets_with_the_public_host_or_else_the_senders(world, public_url, name):
    class Noting(Inbox):
        async def handle_DATA(self, server, session, envelope):
            self.append(session.host_name)
            return "250 OK"

    world.store.public_url = public_url
    with smtp_server(Noting) as greetings:
        send(world, f"smtp://127.0.0.1:{greetings.port}")
    assert greetings == [name]


@pytest.mark.parametrize(
    ("step", "reply"),
    [
        ("DATA", "550 5.4.5 Daily user sending limit exceeded."),
        ("MAIL", "550 5.7.1 Daily SMTP relay limit exceeded for customer."),
        ("EHLO", "421 4.7.0 Try again later, closing connection."),
        ("EHLO", "550 5.7.1 Invalid credentials for relay"),
        ("AUTH", "554 5.7.0 Your account is locked"),
    ],
)
def test_the_senders_own_trouble_is_shown_and_waited_out(world, authority, step, reply):
    async def refuse(self, server, session, envelope, argument=None, more=None):
        await server.push(reply)
        server.transport.close()
        return [reply] if step == "EHLO" else reply

    refusing = type("Refusing", (Inbox,), {f"handle_{step}": refuse})
    certificate = authority.issue_cert("127.0.0.1")
    with server_with_password(Logins(), "smtps", certificate, kind=refusing) as inbox:
        for _ in range(mail.MAX_ATTEMPTS + 1):
            assert send(world, f"smtps://{CREDENTIALS}@127.0.0.1:{inbox.port}")
            world.wait(hours=3)
    [email] = undelivered(world)
    assert (email["state"], email["outcome"]) == ("waiting", f"The mail server answered: {reply}")
    with smtp_server() as inbox:
        send(world, f"smtp://127.0.0.1:{inbox.port}")
    assert len(inbox) == 1


def test_an_organiser_sends_again_what_was_given_up(world):
    with smtp_server(data_size_limit=10) as inbox:
        send(world, f"smtp://127.0.0.1:{inbox.port}")
    with world.writing() as scope:
        assert "Bins" not in scope.session.scalar(scope.select(Email)).body
    again = f"/undelivered-emails/{undelivered(world)[0]['id']}/retry"
    world.client(role="organiser").post(again, status=202)
    world.api.post(again, status=409)
    with smtp_server() as inbox:
        send(world, f"smtp://127.0.0.1:{inbox.port}")
    assert [message.get_content().strip() for message in inbox] == ["Bins, and the café floor."]
    assert undelivered(world) == []
