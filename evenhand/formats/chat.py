"""An event as each chat service takes it, escaped so that a name can neither link nor mention."""

from __future__ import annotations

import html
import json
import re
from dataclasses import dataclass
from enum import StrEnum
from urllib.parse import urlsplit

_BREAK = "\u200b"
"""A space with no width, for markup that its service gives no way to escape."""


class WebhookFormat(StrEnum):
    STANDARD = "standard"
    SLACK = "slack"
    MATTERMOST = "mattermost"
    GOOGLE_CHAT = "google_chat"
    DISCORD = "discord"
    TEAMS = "teams"
    NTFY = "ntfy"


@dataclass(frozen=True)
class Payload:
    text: str
    media_type: str = "application/json"


_ADDRESSES = {
    WebhookFormat.SLACK: r"hooks\.slack(-gov)?\.com/services/|(\w+\.)?discord\.com/api/.*/slack$",
    WebhookFormat.GOOGLE_CHAT: r"chat\.googleapis\.com/",
    WebhookFormat.DISCORD: r"(\w+\.)?discord(app)?\.com/api/",
    WebhookFormat.TEAMS: r"[^/]*\.(webhook\.office|logic\.azure|api\.powerplatform)\.com/",
    WebhookFormat.NTFY: r"ntfy\.[^/]+/.",
    WebhookFormat.MATTERMOST: r".*/hooks/[a-z0-9]{26}$",
}


def suggested_format(url: str) -> WebhookFormat:
    parts = urlsplit(url)
    address = f"{parts.hostname}{parts.path}"
    known = (format_ for format_, pattern in _ADDRESSES.items() if re.match(pattern, address))
    return next(known, WebhookFormat.STANDARD)


def standard_text(text: str) -> str:
    """The `text` of a standard event, which anything that speaks Slack's dialect can show."""
    return html.escape(text, quote=False).replace("@", f"@{_BREAK}")


def write_payload(format_: WebhookFormat, event: str) -> Payload:
    """`event` is the standard event's JSON. Each length is within the service's own limit."""
    text = html.unescape(json.loads(event)["text"]).replace(f"@{_BREAK}", "@")
    body: dict[str, object]
    match format_:
        case WebhookFormat.STANDARD:
            return Payload(event)
        case WebhookFormat.NTFY:
            return Payload(_cut(text, 4_000), "text/plain; charset=utf-8")
        case WebhookFormat.SLACK:
            body = {"text": _cut(standard_text(text), 4_000), "mrkdwn": False}
        case WebhookFormat.MATTERMOST:
            body = {"text": _cut(_without_markdown(standard_text(text), "#"), 16_000)}
        case WebhookFormat.GOOGLE_CHAT:
            body = {"text": _cut(text.replace("<", f"<{_BREAK}"), 4_000)}
        case WebhookFormat.DISCORD:
            content = _cut(_without_markdown(text, "#<>"), 2_000)
            body = {"content": content, "allowed_mentions": {"parse": []}}
        case WebhookFormat.TEAMS:
            body = _adaptive_card(_cut(text.replace("{", f"{{{_BREAK}"), 10_000))
    return Payload(json.dumps(body, ensure_ascii=False))


def _without_markdown(text: str, also: str) -> str:
    return re.sub(rf"[\\`*_~|\[\]{also}]", r"\\\g<0>", text)


def _adaptive_card(text: str) -> dict[str, object]:
    """A TextRun, unlike a TextBlock, is not read as Markdown."""
    lines = [
        {"type": "RichTextBlock", "spacing": "None", "inlines": [{"type": "TextRun", "text": line}]}
        for line in text.splitlines()
    ]
    card = {"type": "AdaptiveCard", "version": "1.2", "body": lines}
    attachment = {"contentType": "application/vnd.microsoft.card.adaptive", "content": card}
    return {"type": "message", "attachments": [attachment]}


def _cut(text: str, most_bytes: int) -> str:
    """At the end of a line, if there is one, so that no escape is cut in two."""
    if len(encoded := text.encode()) <= most_bytes:
        return text
    start = encoded[: most_bytes - len("\n…".encode())].decode(errors="ignore")
    return f"{start.rpartition(chr(10))[0] or start}\n…"
