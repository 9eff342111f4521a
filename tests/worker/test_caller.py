"""Webhook deliveries. The guard is tested with a network that only notes what it is asked."""

import contextlib
import ssl
import time

import pytest
import trustme
from standardwebhooks import Webhook, WebhookVerificationError

from evenhand.store.outbox.tables import Email
from evenhand.worker.caller import Caller
from tests.receiver import Calls, receiver

PRIVATE = [
    *("127.0.0.1", "10.0.0.5", "172.16.0.1", "192.168.1.1", "169.254.7.7", "100.64.0.1"),
    *("0.0.0.0", "224.0.0.1", "::1", "::", "fe80::1", "fd00::1", "fec0::1", "::10.0.0.5"),
    *("::ffff:10.0.0.5", "64:ff9b::10.0.0.5", "2002:a00:5::"),
]
PUBLIC = "93.184.215.14"


def pinged(world, url):
    webhook = world.api.post("/webhooks", {"url": url}, 201)
    world.api.post(f"/webhooks/{webhook['id']}/ping")
    return webhook


def last_delivery(world, webhook):
    return world.api.get(f"/webhooks/{webhook['id']}/deliveries")["items"][0]


class Nowhere(list):
    def __call__(self, address, timeout):
        self.append(address)
        raise ConnectionRefusedError(111, "Connection refused")


@pytest.fixture
def open_world(small_world):
    small_world.store.webhooks_allow_private = True
    return small_world


def test_a_private_address_is_refused_when_it_is_typed(small_world):
    hosts = [f"[{address}]" if ":" in address else address for address in PRIVATE]
    for host in [*hosts, "localhost", "app.localhost."]:
        answer = small_world.api.send("POST", "/webhooks", {"url": f"http://{host}/hook"})
        assert answer.status_code == 422, host
        assert "EVENHAND_WEBHOOKS_ALLOW_PRIVATE" in answer.text


def test_what_is_no_web_address_is_refused(small_world):
    for url in [
        "",
        "example.org",
        "file:///a",
        "ftp://a.example:21",
        "http://a.example:x",
        "http://[",
    ]:
        small_world.api.post("/webhooks", {"url": url}, 422)
    small_world.api.post("/webhooks", {"url": "https://me:secret@chat.example/"}, 422)
    small_world.api.post("/webhooks", {"url": "https://chat.example/", "events": []}, 422)


def test_a_name_that_stands_for_a_private_address_is_never_connected_to(small_world):
    webhook, network = pinged(small_world, "https://chat.example/hook"), Nowhere()
    for address in PRIVATE:
        caller = Caller(look_up=lambda _, address=address: [PUBLIC, address], connect=network)
        assert caller.send_next(small_world.store)
        delivery = last_delivery(small_world, webhook)
        assert (network, delivery["state"]) == ([], "failed"), address
        assert "private or link-local" in delivery["outcome"]
        small_world.api.post(f"/deliveries/{delivery['id']}/retry")


def test_the_address_that_was_checked_is_the_one_connected_to(small_world):
    pinged(small_world, "https://chat.example:8443/hook")
    answers, network = iter([[PUBLIC], ["10.0.0.5"]]), Nowhere()
    Caller(look_up=lambda _: next(answers), connect=network).send_next(small_world.store)
    assert network == [(PUBLIC, 8443)]


def test_a_delivery_is_signed_and_keeps_its_id_until_it_is_taken(world):
    world.store.webhooks_allow_private = True
    with receiver() as calls:
        calls.statuses = [500, 302]
        webhook = pinged(world, f"{calls.url}/zoë?key=a%20b")
        while Caller().send_next(world.store):
            assert not Caller().send_next(world.store)
            world.wait(hours=1)

    assert [call.path for call in calls] == ["/hook/zo%C3%AB?key=a%20b"] * 3
    assert len({call.headers["webhook-id"] for call in calls}) == 1
    event = Webhook(webhook["secret"]).verify(calls[-1].body, calls[-1].headers)
    assert (event["type"], event["text"]) == ("ping", "Evenhand can reach you from Co-op.")
    with pytest.raises(WebhookVerificationError):
        Webhook(webhook["secret"]).verify(calls[-1].body + b" ", calls[-1].headers)
    delivery = last_delivery(world, webhook)
    assert (delivery["state"], delivery["attempts"], delivery["body"]) == ("delivered", 3, event)


def subjects(world):
    with world.writing() as scope:
        return [email.subject for email in scope.session.scalars(scope.select(Email))]


@pytest.mark.parametrize(("status", "tries"), [(503, 10), (410, 1)])
def test_a_webhook_is_switched_off_in_the_end_and_the_admins_are_told(world, status, tries):
    world.store.webhooks_allow_private, admin = True, world.browser("admin")
    world.store.sends_mail = True
    with receiver() as calls:
        calls.statuses, calls.reply = [status] * tries, b"No such\n<b>hook</b>\0" + b"!" * 9_000
        webhook = pinged(world, calls.url)
        while Caller().send_next(world.store):
            world.wait(hours=24)
        assert len(calls) == tries
        page, route = admin.text(f"/webhooks/{webhook['id']}"), f"/webhooks/{webhook['id']}"
        assert f"Given up It answered {status}. It said: No such <b>hook</b> !!!" in page
        assert len(last_delivery(world, webhook)["outcome"]) < 400
        news = ["keeps failing", "is switched off"][-tries:]
        assert sorted(subjects(world)) == sorted(f"The webhook to 127.0.0.1 {n}" for n in news)
        assert "A webhook is not getting through" in admin.text("/")

        world.finished("inheritance")
        world.work()
        world.api.post(f"{route}/ping", status=409)
        assert not Caller().send_next(world.store)
        admin.post(route, enabled="on")
        world.api.post(f"/deliveries/{last_delivery(world, webhook)['id']}/retry")
        Caller().send_next(world.store)
    assert last_delivery(world, webhook)["state"] == "delivered"
    assert "not getting through" not in admin.text("/")


def test_one_event_that_is_always_refused_does_not_switch_a_working_webhook_off(open_world):
    with receiver() as calls:
        webhook = pinged(open_world, calls.url)
        for _ in range(10):
            calls.statuses = [400]
            Caller().send_next(open_world.store)
            open_world.api.post(f"/webhooks/{webhook['id']}/ping")
            Caller().send_next(open_world.store)
            open_world.wait(hours=24)
    [after] = open_world.api.get("/webhooks")["items"]
    assert (after["enabled"], after["failing_since"], len(calls)) == (True, None, 20)


@pytest.mark.parametrize(
    ("status", "header", "minutes"),
    [
        (503, "1200", 20),
        (429, "Fri, 01 Jan 2027 12:20:00 GMT", 20),
        (429, "soon", 1),
        (502, "nan", 1),
        (429, "999999999", 24 * 60),
    ],
)
def test_a_pause_that_is_asked_for_holds_every_delivery(open_world, status, header, minutes):
    with receiver() as calls:
        calls.statuses, calls.headers = [status], {"Retry-After": header}
        ping = f"/webhooks/{pinged(open_world, calls.url)['id']}/ping"
        open_world.api.post(ping)
        Caller().send_next(open_world.store)
        open_world.api.post(ping)
        open_world.wait(minutes=minutes, seconds=-1)
        assert not Caller().send_next(open_world.store)
        open_world.wait(seconds=1)
        assert sum(Caller().send_next(open_world.store) for _ in range(4)) == 3


@pytest.mark.parametrize(("name", "taken"), [("chat.example", True), ("other.example", False)])
def test_a_certificate_must_be_for_the_name(open_world, tmp_path, monkeypatch, name, taken):
    (authority := trustme.CA()).cert_pem.write_to_path(tmp_path / "authority.pem")
    monkeypatch.setenv("SSL_CERT_FILE", str(tmp_path / "authority.pem"))
    authority.issue_cert(name).configure_cert(tls := ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER))
    with receiver(tls=tls) as calls:
        pinged(open_world, f"https://chat.example:{calls.port}/hook")
        Caller(look_up=lambda _: ["127.0.0.1"]).send_next(open_world.store)
    assert [call.headers["Host"] for call in calls] == [f"chat.example:{calls.port}"] * taken


def test_a_receiver_that_trickles_is_hung_up_on(open_world):
    class Trickling(Calls):
        def answer(self, handler):
            with contextlib.suppress(OSError):
                for byte in b"HTTP/1.1" + b" " * 300 + b"200 OK\r\n\r\n":
                    handler.wfile.write(bytes([byte]))
                    time.sleep(0.02)

    with receiver(Trickling) as calls:
        webhook = pinged(open_world, calls.url)
        Caller(seconds=0.5).send_next(open_world.store)
    assert last_delivery(open_world, webhook)["outcome"] == "It gave no proper answer in time."
