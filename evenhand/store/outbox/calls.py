"""What follows from a call to a webhook, as the Standard Webhooks specification advises."""

from __future__ import annotations

import random
from dataclasses import dataclass
from datetime import timedelta
from http import HTTPStatus

from sqlalchemy import update

from evenhand.store.accounts.tables import Member, Role
from evenhand.store.database import Actor, Scope, Store
from evenhand.store.outbox import mail, messages, webhooks
from evenhand.store.outbox.destinations import Destination
from evenhand.store.outbox.tables import Delivery, DeliveryState, Webhook

WAITS = (
    timedelta(seconds=5),
    *(timedelta(minutes=minutes) for minutes in (5, 30)),
    *(timedelta(hours=hours) for hours in (2, 5, 10, 14, 20, 24)),
)
"""After each failed attempt but the last. They come to about three days."""
REPORT_AFTER = timedelta(hours=2)
_JITTER = 0.04
_OVERLOADED = (HTTPStatus.TOO_MANY_REQUESTS, HTTPStatus.BAD_GATEWAY, HTTPStatus.GATEWAY_TIMEOUT)
_PAUSE_WHEN_OVERLOADED = timedelta(minutes=1)


@dataclass(frozen=True)
class Failure:
    outcome: str
    status: int | None = None
    retry_after: timedelta | None = None
    final: bool = False
    """Trying this delivery again cannot help."""


def delivered(store: Store, delivery: Delivery, outcome: str) -> None:
    messages.close(store, delivery, DeliveryState.DELIVERED, outcome)
    if delivery.webhook.failing_since:
        with store.session() as session:
            own = update(Webhook).where(Webhook.id == delivery.webhook_id, Webhook.enabled)
            session.execute(own.values(failing_since=None, reported=False))


def failed(store: Store, delivery: Delivery, failure: Failure) -> None:
    with store.writing(Actor.system(delivery.organisation_id, "worker")) as scope:
        if (row := scope.find(Delivery, delivery.id)) is None:
            return  # Its webhook was removed during the call.
        webhook = scope.get(Webhook, row.webhook_id)
        webhook.failing_since = since = webhook.failing_since or scope.now
        _slow_down(scope, webhook, failure)

        gone, exhausted = failure.status == HTTPStatus.GONE, row.attempts > len(WAITS)
        row.outcome = failure.outcome
        if gone or exhausted or failure.final or not webhook.enabled:
            row.state, row.due_at = DeliveryState.FAILED, scope.now + messages.KEPT_FOR
        else:
            wait = WAITS[row.attempts - 1] * random.uniform(1 - _JITTER, 1)
            row.state, row.due_at = DeliveryState.WAITING, webhook.not_before(scope.now + wait)

        if not webhook.enabled:
            return
        if gone or (exhausted and scope.now - since >= timedelta(days=3)):
            webhooks.disable(scope, webhook)
            _report(scope, webhook, "is switched off", failure)
        elif not webhook.reported and (failure.final or scope.now - since >= REPORT_AFTER):
            _report(scope, webhook, "keeps failing", failure)


def _slow_down(scope: Scope, webhook: Webhook, failure: Failure) -> None:
    """A receiver that asks for a pause gets one from all deliveries, not only from this one."""
    pause = failure.retry_after
    if pause is None and failure.status in _OVERLOADED:
        pause = _PAUSE_WHEN_OVERLOADED
    if pause:
        webhook.paused_until = until = webhook.not_before(scope.now + min(pause, WAITS[-1]))
        waiting = update(Delivery).where(
            Delivery.webhook_id == webhook.id, Delivery.state == DeliveryState.WAITING
        )
        scope.session.execute(waiting.where(Delivery.due_at < until).values(due_at=until))


def _report(scope: Scope, webhook: Webhook, news: str, failure: Failure) -> None:
    """By its host alone: the rest of an address is often a chat service's secret."""
    webhook.reported = True
    subject = f"The webhook to {Destination.of(webhook.url).host} {news}"
    page = f"{scope.store.public_url}/webhooks/{webhook.id}"
    body = f"{subject}. {failure.outcome}\n\nSee its deliveries, and mend or remove it:\n{page}"
    for member in scope.session.scalars(scope.select(Member)).all():
        if member.role.covers(Role.ADMIN):
            mail.queue(scope, member.email, subject, body)
