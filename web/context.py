"""What a view knows beyond its request: the site, and who is acting."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager
from dataclasses import dataclass
from pathlib import Path

from flask import current_app, g, request

from evenhand.store.database import Scope, Store
from evenhand.store.problems import links, participant_limits
from evenhand.store.problems.tables import Participant


@dataclass(frozen=True)
class Site:
    store: Store
    broker_answers: Callable[[], bool]
    examples: Path
    public_url: str = ""
    proxies: int = 0
    requests_per_minute: int = 30_000
    metrics_token: str = ""


def site() -> Site:
    return current_app.extensions["evenhand"]


def reading() -> AbstractContextManager[Scope]:
    return site().store.reading(g.actor)


def writing() -> AbstractContextManager[Scope]:
    participant_limits.count_change(site().store, g.actor)
    return site().store.writing(g.actor)


def root_url() -> str:
    return site().public_url or request.url_root.rstrip("/")


def shown_link(link: str) -> str:
    """A link that the store made, as it is reached from where this request came."""
    return root_url() + link.removeprefix(site().store.public_url)


def participant_link(participant: Participant) -> str | None:
    secret = participant.link_hash and links.secret(site().store, participant)
    return f"{root_url()}/p/{secret}" if secret else None
