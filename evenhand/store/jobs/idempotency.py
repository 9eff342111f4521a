"""Doing a request once, however often it is sent."""

from __future__ import annotations

from collections.abc import Callable
from datetime import timedelta
from typing import Any

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.database import Scope
from evenhand.store.jobs.tables import IdempotencyKey

LIFE = timedelta(days=7)


def once(scope: Scope, key: str, request: str, act: Callable[[], dict[str, Any]]) -> dict[str, Any]:
    """The first answer given under this key. It is stored in the transaction that acts."""
    owner, key = scope.actor.organisation_id, texts.fingerprint(key)
    if first := scope.session.get(IdempotencyKey, (owner, key)):
        if first.fingerprint != request:
            raise BadInput.at("Idempotency-Key", "This key was used for a different request.")
        return first.answer
    answer = act()
    scope.session.add(
        IdempotencyKey(
            organisation_id=owner,
            key=key,
            fingerprint=request,
            answer=answer,
            expires_at=scope.now + LIFE,
        )
    )
    return answer
