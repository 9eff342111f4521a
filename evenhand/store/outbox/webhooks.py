"""Webhooks: who is told of what, and the log of their deliveries."""

from __future__ import annotations

import base64
import json
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pydantic import JsonValue
from sqlalchemy import delete

from evenhand.formats.chat import WebhookFormat, standard_text, suggested_format
from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope, Store
from evenhand.store.errors import Conflict, TooMany
from evenhand.store.outbox.destinations import PRIVATE, Destination
from evenhand.store.outbox.messages import KEPT_FOR
from evenhand.store.outbox.tables import Delivery, DeliveryState, Topic, Webhook
from evenhand.store.paging import Cursor, Page, page

TOPICS = tuple(topic for topic in Topic if topic is not Topic.PING)
MAX_WEBHOOKS, _MAX_URL_LENGTH = 20, 2_000


@dataclass(frozen=True)
class Event:
    topic: Topic
    problem_id: str | None
    text: str
    data: dict[str, JsonValue] = field(default_factory=dict)


def create(
    scope: Scope,
    url: str,
    topics: Collection[Topic],
    problem_id: str | None = None,
    format_: WebhookFormat | None = None,
) -> Webhook:
    """With no format, it gets the one that its address suggests."""
    scope.require(Role.ADMIN)
    url = texts.text("url", url, needed="Enter the address to call.", longest=_MAX_URL_LENGTH)
    destination = Destination.of(url)
    if destination.plainly_private and not scope.store.webhooks_allow_private:
        raise BadInput.at("url", PRIVATE)
    if not (wanted := [topic.value for topic in TOPICS if topic in topics]):
        raise BadInput.at("events", "Choose at least one event.")
    if len(every(scope)) >= MAX_WEBHOOKS:
        raise TooMany(f"An organisation can have {MAX_WEBHOOKS} webhooks.")
    webhook = Webhook(url=url, topics=wanted, problem_id=problem_id or None)
    webhook.format, webhook.enabled = format_ or suggested_format(url), True
    webhook.reported, webhook.failing_since = False, None
    webhook.nonce, webhook.starts_seen = secrets.token_hex(16), scope.now
    # The rest of an address is often a chat service's secret.
    entry = scope.log("webhook.created", scope.add(webhook).id, host=destination.host)
    webhook.log_seen = entry.sequence
    return webhook


def get(scope: Scope, webhook_id: str) -> Webhook:
    webhook = scope.get(Webhook, webhook_id)
    scope.require(Role.ADMIN)
    return webhook


def for_admin(scope: Scope) -> Sequence[Webhook]:
    scope.require(Role.ADMIN)
    return every(scope)


def every(scope: Scope) -> Sequence[Webhook]:
    return scope.session.scalars(scope.select(Webhook).order_by(Webhook.id)).all()


def count_in_trouble(scope: Scope) -> int:
    """How many keep failing, or were switched off for it."""
    return sum(webhook.reported for webhook in for_admin(scope))


def change(
    scope: Scope, webhook_id: str, format_: WebhookFormat | None, enabled: bool | None
) -> Webhook:
    """None leaves a setting as it is. Switching it either way clears the warning about it."""
    webhook = get(scope, webhook_id)
    if format_ and format_ is not webhook.format:
        webhook.format = format_
        scope.log("webhook.changed", webhook.id, format=webhook.format.value)
    if enabled is not None:
        webhook.failing_since, webhook.reported = None, False
        if enabled and not webhook.enabled:
            webhook.enabled, webhook.paused_until = True, None
            scope.log("webhook.enabled", webhook.id)
        elif webhook.enabled and not enabled:
            disable(scope, webhook)
    return webhook


def disable(scope: Scope, webhook: Webhook) -> None:
    """What was waiting is given up, and can be sent again once the webhook is back on."""
    webhook.enabled = False
    waiting = scope.select(Delivery).where(
        Delivery.webhook_id == webhook.id, Delivery.state == DeliveryState.WAITING
    )
    for delivery in scope.session.scalars(waiting):
        delivery.state, delivery.due_at = DeliveryState.FAILED, scope.now + KEPT_FOR
        delivery.outcome = delivery.outcome or "The webhook was switched off first."
    scope.log("webhook.disabled", webhook.id)


def remove(scope: Scope, webhook_id: str) -> None:
    webhook = get(scope, webhook_id)
    scope.session.execute(delete(Delivery).where(Delivery.webhook_id == webhook.id))
    scope.session.delete(webhook)
    scope.log("webhook.removed", webhook.id)


def secret(store: Store, webhook: Webhook) -> str:
    return "whsec_" + base64.b64encode(store.keyring.derive(f"webhook {webhook.nonce}")).decode()


def ping(scope: Scope, webhook_id: str) -> Delivery:
    hello = Event(Topic.PING, None, f"Evenhand can reach you from {scope.organisation.name}.")
    return send(scope, _switched_on(get(scope, webhook_id)), hello)


def send(scope: Scope, webhook: Webhook, event: Event) -> Delivery:
    payload = {
        "type": event.topic,
        "timestamp": scope.now.isoformat(),
        "text": standard_text(event.text),
        "data": event.data,
    }
    delivery = Delivery(webhook_id=webhook.id, topic=event.topic, payload=json.dumps(payload))
    delivery.problem_id, delivery.due_at = event.problem_id, webhook.not_before(scope.now)
    delivery.state, delivery.attempts = DeliveryState.WAITING, 0
    return scope.add(delivery)


def deliveries(scope: Scope, webhook_id: str, cursor: Cursor) -> Page[Delivery]:
    own = scope.select(Delivery).where(Delivery.webhook_id == get(scope, webhook_id).id)
    return page(scope, Delivery, own, cursor)


def retry(scope: Scope, delivery_id: str) -> Delivery:
    delivery = scope.get(Delivery, delivery_id)
    scope.require(Role.ADMIN)
    if delivery.state is not DeliveryState.FAILED:
        raise Conflict("Only a delivery that has been given up can be sent again.")
    due_at = _switched_on(delivery.webhook).not_before(scope.now)
    delivery.state, delivery.attempts, delivery.due_at = DeliveryState.WAITING, 0, due_at
    return delivery


def _switched_on(webhook: Webhook) -> Webhook:
    if not webhook.enabled:
        raise Conflict("This webhook is switched off. Switch it on first.")
    return webhook
