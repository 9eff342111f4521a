from __future__ import annotations

from datetime import datetime
from enum import StrEnum

from sqlalchemy import JSON, Index, false, true
from sqlalchemy.orm import Mapped, mapped_column, relationship

from evenhand.formats.chat import WebhookFormat
from evenhand.store.rows import Owned, references


class DeliveryState(StrEnum):
    WAITING = "waiting"
    SENDING = "sending"
    DELIVERED = "delivered"
    FAILED = "failed"


class Message(Owned):
    """Something that is queued in the transaction that causes it, and sent by a courier."""

    __abstract__ = True

    problem_id: Mapped[str | None] = mapped_column(references("problems.id"))
    state: Mapped[DeliveryState] = mapped_column(default=DeliveryState.WAITING)
    attempts: Mapped[int] = mapped_column(default=0)
    due_at: Mapped[datetime] = mapped_column(index=True)
    """When it is next tried. Once it is delivered or has failed: when it is forgotten."""
    outcome: Mapped[str | None]
    """What came of the last attempt, in words."""


class Email(Message):
    """It holds a private link, so delivery deletes it, and failure encrypts its body."""

    __tablename__ = "emails"

    recipient: Mapped[str]
    subject: Mapped[str]
    body: Mapped[str]
    letter_id: Mapped[str | None] = mapped_column(index=True)
    """What it can be withdrawn by, if its news goes stale while it waits."""


class Topic(StrEnum):
    PUBLISHED = "duties.published"
    CHANGED = "duties.changed"
    OPEN = "duties.open"
    STARTING = "duties.starting"
    TODAY = "duties.today"
    JOB_FINISHED = "job.finished"
    PING = "ping"


class Webhook(Owned):
    __tablename__ = "webhooks"
    __table_args__ = (Index(None, "organisation_id", "id"),)

    url: Mapped[str]
    topics: Mapped[list[str]] = mapped_column(JSON)
    problem_id: Mapped[str | None] = mapped_column(references("problems.id"))
    """The only problem that it hears of, if there is one."""
    nonce: Mapped[str]
    """With the installation's secret, gives the signing secret: the database alone does not."""
    log_seen: Mapped[int]
    """The last entry of the audit log that has been searched for finished jobs."""
    starts_seen: Mapped[datetime]
    """It has been told of the duties that start up to this moment."""
    format: Mapped[WebhookFormat] = mapped_column(server_default="standard")
    enabled: Mapped[bool] = mapped_column(server_default=true())
    reported: Mapped[bool] = mapped_column(server_default=false())
    """Whether the admins have been told of its present trouble."""
    failing_since: Mapped[datetime | None]
    """The first failure since its last success."""
    paused_until: Mapped[datetime | None]
    """The receiver has asked not to be called before this."""

    def wants(self, topic: Topic, problem_id: str | None) -> bool:
        return self.enabled and topic in self.topics and self.problem_id in (None, problem_id)

    def not_before(self, moment: datetime) -> datetime:
        return max(moment, self.paused_until or moment)


class Delivery(Message):
    """One event on its way to one webhook. `id` is the `webhook-id` of every attempt."""

    __tablename__ = "deliveries"
    __table_args__ = (Index(None, "webhook_id", "id"),)

    webhook_id: Mapped[str] = mapped_column(references("webhooks.id"))
    topic: Mapped[Topic]
    payload: Mapped[str]
    """The standard event. It is put into the webhook's format at each attempt."""

    webhook: Mapped[Webhook] = relationship(viewonly=True, lazy="joined", innerjoin=True)
