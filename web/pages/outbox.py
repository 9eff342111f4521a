"""Webhooks, and email that did not arrive."""

from __future__ import annotations

from typing import Any

from flask import flash, g, render_template

from evenhand.formats.chat import WebhookFormat, suggested_format
from evenhand.formats.fields import one_of
from evenhand.store.accounts.tables import Role
from evenhand.store.notices import subscriptions
from evenhand.store.outbox import mail, webhooks
from evenhand.store.outbox.tables import Topic
from evenhand.web.context import reading, writing
from evenhand.web.pages import forms
from evenhand.web.pages.forms import field, go, or_again
from evenhand.web.pages.session import member_pages

blueprint = member_pages("outbox")

_TOPICS = {
    Topic.PUBLISHED: "A period is published",
    Topic.CHANGED: "Duties change hands",
    Topic.OPEN: "A duty has nobody",
    Topic.STARTING: "A duty starts",
    Topic.TODAY: "Each morning, the duties of the day",
    Topic.JOB_FINISHED: "A run finishes",
}
_FORMATS = {
    WebhookFormat.STANDARD: "Standard JSON, for a program of your own",
    WebhookFormat.SLACK: "Slack",
    WebhookFormat.MATTERMOST: "Mattermost",
    WebhookFormat.GOOGLE_CHAT: "Google Chat",
    WebhookFormat.DISCORD: "Discord",
    WebhookFormat.TEAMS: "Microsoft Teams",
    WebhookFormat.NTFY: "ntfy",
}


def _chosen_format() -> WebhookFormat | None:
    return forms.read("format", one_of(WebhookFormat)) if field("format") else None


@blueprint.app_template_global()
def undelivered_emails() -> int:
    """For the notice that an organiser sees on every page."""
    if "member" not in g or not g.actor.role.covers(Role.ORGANISER):
        return 0
    with reading() as scope:
        return mail.count_undelivered(scope)


@blueprint.app_template_global()
def webhooks_in_trouble() -> int:
    """For the notice that an admin sees on every page."""
    if "member" not in g or not g.actor.role.covers(Role.ADMIN):
        return 0
    with reading() as scope:
        return webhooks.count_in_trouble(scope)


@blueprint.get("/undelivered")
def undelivered(**_: str) -> str:
    with reading() as scope:
        emails = mail.undelivered(scope, forms.cursor())
        return render_template("outbox/undelivered.html", emails=emails)


@blueprint.post("/undelivered/<email_id>/dismiss")
@or_again(undelivered)
def dismiss(email_id: str) -> Any:
    with writing() as scope:
        mail.dismiss(scope, email_id)
    return go("outbox.undelivered")


@blueprint.post("/undelivered/<email_id>/retry")
@or_again(undelivered)
def retry_email(email_id: str) -> Any:
    with writing() as scope:
        email = mail.retry(scope, email_id)
    flash(f"It is on its way to {email.recipient} again. If that fails, it will be listed here.")
    return go("outbox.undelivered")


@blueprint.get("/webhooks")
def list_webhooks() -> str:
    with reading() as scope:
        return render_template(
            "outbox/webhooks.html",
            webhooks=webhooks.for_admin(scope),
            topics=_TOPICS,
            formats=_FORMATS,
            rotas=subscriptions.rota_names(scope),
        )


@blueprint.post("/webhooks")
@or_again(list_webhooks)
def create_webhook() -> Any:
    topics = [topic for topic in _TOPICS if field(topic)]
    with writing() as scope:
        webhook = subscriptions.subscribe(
            scope, field("url"), topics, field("problem_id"), _chosen_format()
        )
    return go("outbox.show_webhook", webhook_id=webhook.id)


@blueprint.get("/webhooks/<webhook_id>")
def show_webhook(webhook_id: str, **_: str) -> str:
    with reading() as scope:
        webhook = webhooks.get(scope, webhook_id)
        return render_template(
            "outbox/webhook.html",
            webhook=webhook,
            topics=_TOPICS,
            formats=_FORMATS,
            suggested=suggested_format(webhook.url),
            secret=webhooks.secret(scope.store, webhook),
            deliveries=webhooks.deliveries(scope, webhook_id, forms.cursor()),
        )


@blueprint.post("/webhooks/<webhook_id>")
@or_again(show_webhook)
def change_webhook(webhook_id: str) -> Any:
    with writing() as scope:
        webhooks.change(scope, webhook_id, _chosen_format(), bool(field("enabled")))
    flash("Saved.")
    return go("outbox.show_webhook", webhook_id=webhook_id)


@blueprint.post("/webhooks/<webhook_id>/ping")
@or_again(show_webhook)
def ping_webhook(webhook_id: str) -> Any:
    with writing() as scope:
        webhooks.ping(scope, webhook_id)
    flash("A test is on its way. Reload this page to see how it went.")
    return go("outbox.show_webhook", webhook_id=webhook_id)


@blueprint.post("/webhooks/<webhook_id>/deliveries/<delivery_id>/retry")
@or_again(show_webhook)
def retry_delivery(webhook_id: str, delivery_id: str) -> Any:
    with writing() as scope:
        webhooks.retry(scope, delivery_id)
    return go("outbox.show_webhook", webhook_id=webhook_id)


@blueprint.post("/webhooks/<webhook_id>/remove")
def remove_webhook(webhook_id: str) -> Any:
    with writing() as scope:
        webhooks.remove(scope, webhook_id)
    flash("The webhook is removed.")
    return go("outbox.list_webhooks")
