"""Tokens, the rate limit and idempotency keys: what all routes of the API have in common."""

from __future__ import annotations

import hashlib
import threading
import time
from collections.abc import Callable
from typing import Any

from apiflask import APIBlueprint
from flask import Response, current_app, g, request
from pydantic import BaseModel

from evenhand.store.accounts import organisations
from evenhand.store.database import Scope
from evenhand.store.errors import TooMany
from evenhand.store.jobs import idempotency
from evenhand.web import errors
from evenhand.web.context import site, writing

PREFIX = "/api/v1"
OPEN_ENDPOINTS = ("api_audit.keys",)


class RateLimit:
    """A token bucket for each organisation, in one web process."""

    def __init__(self, per_minute: int) -> None:
        self._per_minute, self._lock = per_minute, threading.Lock()
        self._buckets: dict[str, tuple[float, float]] = {}

    def take(self, organisation: str) -> None:
        with self._lock:
            now = time.monotonic()
            left, since = self._buckets.get(organisation, (self._per_minute, now))
            left = min(left + (now - since) * self._per_minute / 60, self._per_minute)
            if left < 1:
                raise TooMany(f"The limit is {self._per_minute:,} requests a minute.")
            self._buckets[organisation] = left - 1, now


def api_blueprint(tag: str) -> APIBlueprint:
    blueprint = APIBlueprint(f"api_{tag.lower()}", __name__, url_prefix=PREFIX, tag=tag)
    blueprint.before_request(_authenticate)
    return blueprint


def _authenticate() -> Response | None:
    if request.endpoint in OPEN_ENDPOINTS:
        return None
    scheme, _, token = request.headers.get("Authorization", "").partition(" ")
    actor = (
        organisations.token_actor(site().store, token.strip())
        if scheme.lower() == "bearer"
        else None
    )
    if actor is None:
        response = errors.respond(401, "Send a valid token as `Authorization: Bearer TOKEN`.")
        response.headers["WWW-Authenticate"] = "Bearer"
        return response
    g.actor = actor
    current_app.extensions["rate_limit"].take(actor.organisation_id)
    return None


def once(act: Callable[[Scope], BaseModel]) -> dict[str, Any]:
    """Run a POST's use case in one transaction, unless its `Idempotency-Key` has an answer."""
    key = request.headers.get("Idempotency-Key")
    fingerprint = _fingerprint() if key else ""
    with writing() as scope:

        def answer() -> dict[str, Any]:
            return act(scope).model_dump(mode="json", by_alias=True)

        return idempotency.once(scope, key, fingerprint, answer) if key else answer()


def _fingerprint() -> str:
    """Of a form's content and not its bytes, since a client picks a new boundary for each try."""
    parts = [request.full_path.encode(errors="replace"), request.get_data()]
    parts.append(ascii(sorted(request.form.items(multi=True))).encode())
    for _, upload in sorted(request.files.items()):
        upload.seek(0)
        parts.append(upload.read())
    return hashlib.sha256(b"".join(hashlib.sha256(part).digest() for part in parts)).hexdigest()
