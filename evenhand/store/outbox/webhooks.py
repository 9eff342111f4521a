"""Webhooks: who is told of what, and the log of their deliveries."""

from __future__ import annotations

import base64
import json
import secrets
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field

from pydantic import JsonValue
from sqlalchemy import delete

from evenhand.solver.errors import BadInput
from evenhand.store import texts
from evenhand.store.accounts.tables import Role
from evenhand.store.database import Scope, Store
from evenhand.store.errors import Conflict, TooMany
from evenhand.store.outbox.destinations import PRIVATE, Destination
from evenhand.store.outbox.tables import Delivery, DeliveryState, Topic, Webhook
from evenhand.store.paging import Cursor, Page, page
from evenhand.store.problems.tables import StoredProblem
from evenhand.store.rotas.tables import Rota, RotaState

TOPICS = tuple(topic for topic in Topic if topic is not Topic.PING)
MAX_WEBHOOKS, _MAX_URL_LENGTH = 20, 2_000

# Chat services read <…> as a link or a mention, and @name as a call to everyone of that name.
_AS_PLAIN_TEXT = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;", "@": "@\u200b"})


@dataclass(frozen=True)
class Event:
    topic: Topic
    problem_id: str | None
    text: str
    data: dict[str, JsonValue] = field(default_factory=dict)


def create(
    scope: Scope, url: str, topics: Collection[Topic], problem_id: str | None = None
) -> Webhook:
    scope.require(Role.ADMIN)
    url = texts.text("url", url, needed="Enter the address to call.", longest=_MAX_URL_LENGTH)
    destination = Destination.of(url)
    if destination.plainly_private and not scope.store.webhooks_allow_private:
        raise BadInput.at("url", PRIVATE)
    if not (wanted := [topic.value for topic in TOPICS if topic in topics]):
        raise BadInput.at("events", "Choose at least one event.")
    if problem_id and not scope.find(StoredProblem, problem_id):
        raise BadInput.at("problem_id", "There is no such rota or problem.")
    if len(every(scope)) >= MAX_WEBHOOKS:
        raise TooMany(f"An organisation can have {MAX_WEBHOOKS} webhooks.")
    webhook = Webhook(url=url, topics=wanted, problem_id=problem_id or None)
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


def rota_names(scope: Scope) -> dict[str, str]:
    """What a webhook can be narrowed to on the page, by id."""
    rotas = scope.select(StoredProblem).join(Rota).where(Rota.state != RotaState.ENDED)
    return {row.id: row.name for row in scope.session.scalars(rotas.order_by(StoredProblem.title))}


def remove(scope: Scope, webhook_id: str) -> None:
    webhook = get(scope, webhook_id)
    scope.session.execute(delete(Delivery).where(Delivery.webhook_id == webhook.id))
    scope.session.delete(webhook)
    scope.log("webhook.removed", webhook.id)


def secret(store: Store, webhook: Webhook) -> str:
    return "whsec_" + base64.b64encode(store.keyring.derive(f"webhook {webhook.nonce}")).decode()


def ping(scope: Scope, webhook_id: str) -> Delivery:
    hello = Event(Topic.PING, None, f"Evenhand can reach you from {scope.organisation.name}.")
    return send(scope, get(scope, webhook_id), hello)


def send(scope: Scope, webhook: Webhook, event: Event) -> Delivery:
    payload = {
        "type": event.topic,
        "timestamp": scope.now.isoformat(),
        "text": event.text.translate(_AS_PLAIN_TEXT),
        "data": event.data,
    }
    delivery = Delivery(webhook_id=webhook.id, topic=event.topic, payload=json.dumps(payload))
    delivery.problem_id, delivery.due_at = event.problem_id, scope.now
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
    delivery.state, delivery.attempts, delivery.due_at = DeliveryState.WAITING, 0, scope.now
    return delivery
