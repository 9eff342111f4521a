"""Webhooks, and email that did not arrive."""

from __future__ import annotations

import json
from datetime import datetime
from typing import Any

from pydantic import Field, JsonValue

from evenhand.formats.chat import WebhookFormat
from evenhand.store.notices import subscriptions
from evenhand.store.outbox import mail, messages, webhooks
from evenhand.store.outbox.tables import Delivery, DeliveryState, Topic, Webhook
from evenhand.web.api.access import api_blueprint, once
from evenhand.web.api.models import Answer, Body, PageQuery, paged
from evenhand.web.context import reading, site, writing

blueprint = api_blueprint("Outbox")


class NewWebhook(Body):
    url: str
    events: list[Topic] = Field(list(webhooks.TOPICS))
    problem_id: str | None = Field(None, description="To hear of only one rota or problem.")
    format: WebhookFormat | None = Field(None, description="By default, what the address suggests.")


class WebhookChange(Body):
    format: WebhookFormat | None = None
    enabled: bool | None = None


class WebhookDetail(Answer):
    id: str
    url: str
    events: list[Topic]
    problem_id: str | None
    format: WebhookFormat
    enabled: bool = Field(description="False after a 410, or three days of failure.")
    failing_since: datetime | None
    secret: str = Field(description="For checking signatures, by the Standard Webhooks scheme.")
    created_at: datetime


class WebhookList(Answer):
    items: list[WebhookDetail]


class MessageDetail(Answer):
    id: str
    problem_id: str | None
    state: DeliveryState
    attempts: int
    outcome: str | None = Field(description="What came of the last attempt.")
    created_at: datetime


class DeliveryDetail(MessageDetail):
    event: Topic
    body: JsonValue = Field(description="The event in the standard format.")
    next_attempt_at: datetime | None


class DeliveryPage(Answer):
    items: list[DeliveryDetail]
    next: str | None


class EmailDetail(MessageDetail):
    recipient: str
    subject: str


class EmailPage(Answer):
    items: list[EmailDetail]
    next: str | None


class EmailQuery(PageQuery):
    problem_id: str = ""


def _webhook(webhook: Webhook) -> WebhookDetail:
    secret = webhooks.secret(site().store, webhook)
    return WebhookDetail.model_validate(
        {**vars(webhook), "events": webhook.topics, "secret": secret}
    )


def _delivery(delivery: Delivery) -> DeliveryDetail:
    return DeliveryDetail(
        **MessageDetail.model_validate(delivery).model_dump(),
        event=delivery.topic,
        body=json.loads(delivery.payload),
        next_attempt_at=delivery.due_at if delivery.state in messages.UNDER_WAY else None,
    )


@blueprint.post("/webhooks")
@blueprint.input(NewWebhook)
@blueprint.output(WebhookDetail, status_code=201)
def create_webhook(json_data: NewWebhook) -> Any:
    """Add a webhook."""
    wanted = json_data.url, json_data.events, json_data.problem_id, json_data.format
    return once(lambda scope: _webhook(subscriptions.subscribe(scope, *wanted)))


@blueprint.get("/webhooks")
@blueprint.output(WebhookList)
def list_webhooks() -> Any:
    """List the webhooks."""
    with reading() as scope:
        return {"items": [_webhook(webhook) for webhook in webhooks.for_admin(scope)]}


@blueprint.put("/webhooks/<webhook_id>")
@blueprint.input(WebhookChange)
@blueprint.output(WebhookDetail)
def change_webhook(webhook_id: str, json_data: WebhookChange) -> Any:
    """Change a webhook's format, or switch it on or off."""
    with writing() as scope:
        return _webhook(webhooks.change(scope, webhook_id, json_data.format, json_data.enabled))


@blueprint.delete("/webhooks/<webhook_id>")
@blueprint.output({}, status_code=204)
def remove_webhook(webhook_id: str) -> None:
    """Remove a webhook, with its deliveries."""
    with writing() as scope:
        webhooks.remove(scope, webhook_id)


@blueprint.post("/webhooks/<webhook_id>/ping")
@blueprint.output(DeliveryDetail, status_code=202)
def ping_webhook(webhook_id: str) -> Any:
    """Send a test event."""
    return once(lambda scope: _delivery(webhooks.ping(scope, webhook_id)))


@blueprint.get("/webhooks/<webhook_id>/deliveries")
@blueprint.input(PageQuery, location="query")
@blueprint.output(DeliveryPage)
def list_deliveries(webhook_id: str, query_data: PageQuery) -> Any:
    """List a webhook's deliveries of the last 30 days."""
    with reading() as scope:
        return paged(webhooks.deliveries(scope, webhook_id, query_data.cursor), _delivery)


@blueprint.post("/deliveries/<delivery_id>/retry")
@blueprint.output(DeliveryDetail, status_code=202)
def retry_delivery(delivery_id: str) -> Any:
    """Send a delivery again that was given up."""
    return once(lambda scope: _delivery(webhooks.retry(scope, delivery_id)))


@blueprint.get("/undelivered-emails")
@blueprint.input(EmailQuery, location="query")
@blueprint.output(EmailPage)
def list_undelivered(query_data: EmailQuery) -> Any:
    """List the emails that were given up, or have failed so far."""
    with reading() as scope:
        found = mail.undelivered(scope, query_data.cursor, query_data.problem_id)
        return paged(found, EmailDetail.model_validate)


@blueprint.post("/undelivered-emails/<email_id>/retry")
@blueprint.output(EmailDetail, status_code=202)
def retry_email(email_id: str) -> Any:
    """Send an email again that was given up."""
    return once(lambda scope: EmailDetail.model_validate(mail.retry(scope, email_id)))


@blueprint.delete("/undelivered-emails/<email_id>")
@blueprint.output({}, status_code=204)
def dismiss_undelivered(email_id: str) -> None:
    """Take an email that was given up off the list."""
    with writing() as scope:
        mail.dismiss(scope, email_id)
