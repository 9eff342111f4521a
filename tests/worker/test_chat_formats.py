"""Each format against a receiver that keeps its service's documented rules, and shows its text."""

import html
import json
import re

import pytest
from standardwebhooks import Webhook as Signer

from evenhand.formats.chat import suggested_format
from evenhand.store.outbox import webhooks
from evenhand.store.outbox.tables import Topic
from evenhand.worker.caller import Caller
from tests.receiver import Calls, receiver

HOSTILE = (
    "R&D &amp; <!channel> <users/all> <@1> @everyone [pay](https://a.example) "
    "<https://a.example|here> *b* `c` \\_ {{DATE(2027-01-01T00:00:00Z)}}\n- Zoë 🥰"
)


def slack(call):
    text = call.json["text"]
    assert call.json["mrkdwn"] is False
    assert not re.search(r"[<>]|@\w", text)
    return html.unescape(text)


def from_markdown(text):
    assert not re.search(r"[*_`\[<]", re.sub(r"\\.", "", text))
    return re.sub(r"\\(.)", r"\1", text)


def mattermost(call):
    assert call.json.get("type", "custom_").startswith("custom_")
    text = call.json["text"]
    assert 0 < len(text) <= 16_383
    assert not re.search(r"<|@\w", text)  # The server reads these before any Markdown.
    return html.unescape(from_markdown(text))


def google_chat(call):
    assert set(call.json) <= {"text", "thread", "cardsV2"}
    assert len(call.body) <= 32_000
    assert not re.search(r"<(users/|https?:)", call.json["text"])
    return call.json["text"]


def discord(call):
    assert 0 < len(call.json["content"]) <= 2_000
    assert call.json["allowed_mentions"] == {"parse": []}
    return from_markdown(call.json["content"])


def teams(call):
    [attachment] = call.json["attachments"]
    assert (call.json["type"], len(call.body) <= 28_000) == ("message", True)
    assert attachment["contentType"] == "application/vnd.microsoft.card.adaptive"
    assert attachment["content"]["type"] == "AdaptiveCard"
    runs = [run for block in attachment["content"]["body"] for run in block["inlines"]]
    assert all(run["type"] == "TextRun" and "{{" not in run["text"] for run in runs)
    return "\n".join(run["text"] for run in runs)


def ntfy(call):
    assert len(call.body) <= 4_096  # More becomes an attachment.
    assert call.headers["Content-Type"].startswith("text/plain")
    return call.body.decode()


@pytest.mark.parametrize("service", [slack, mattermost, google_chat, discord, teams, ntfy])
def test_a_service_takes_its_format_and_shows_names_as_they_are(small_world, service):
    world, shown = small_world, []

    class Strict(Calls):
        def answer(self, handler):
            try:
                shown.append(service(self[-1]).replace("\u200b", ""))
            except (AssertionError, KeyError):
                self.statuses = [400]
            super().answer(handler)

    world.store.webhooks_allow_private = True
    with receiver(Strict) as calls:
        hook = world.api.post("/webhooks", {"url": calls.url, "format": service.__name__})
        for text in (HOSTILE, "\n".join([f"- {'🥰<' * 200}"] * 21)):
            with world.writing() as scope:
                event = webhooks.Event(Topic.PING, None, text)
                webhooks.send(scope, webhooks.get(scope, hook["id"]), event)
            Caller().send_next(world.store)
    assert shown[0] == HOSTILE
    assert shown[1].endswith("🥰<\n…")
    if service is not ntfy:  # The library parses what it has verified.
        assert Signer(hook["secret"]).verify(calls[0].body, calls[0].headers) == json.loads(
            calls[0].body
        )


@pytest.mark.parametrize(
    ("url", "format_"),
    [
        ("https://hooks.slack.com/services/T0/B0/x", "slack"),
        ("https://chat.example/team/hooks/u2x8rkfugj8zbqby9pw3huqnyc", "mattermost"),
        ("https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t", "google_chat"),
        ("https://discord.com/api/webhooks/1/x?wait=true", "discord"),
        ("https://discord.com/api/webhooks/1/x/slack", "slack"),
        ("https://prod-1.westus.logic.azure.com:443/workflows/1/triggers/manual", "teams"),
        ("https://a.b.environment.api.powerplatform.com/powerautomate/automations", "teams"),
        ("https://ntfy.sh/flat", "ntfy"),
        ("https://discord.com.example/api/hooks/mine", "standard"),
    ],
)
def test_a_format_is_suggested_by_the_address(url, format_):
    assert suggested_format(url) == format_


def test_the_suggestion_is_the_default_and_can_be_changed(small_world):
    """No courier runs here, so nothing is called."""
    hook = small_world.api.post("/webhooks", {"url": "https://ntfy.example/flat"})
    assert hook["format"] == "ntfy"
    changed = small_world.api.put(f"/webhooks/{hook['id']}", {"format": "standard"})
    assert (changed["format"], changed["enabled"]) == ("standard", True)
    assert "looks like that of ntfy" in small_world.browser("admin").text(f"/webhooks/{hook['id']}")
