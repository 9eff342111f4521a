"""Reminders, digests, webhooks and mail that did not arrive."""

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import LATER, create_owned_table, references

revision = "0004"
down_revision = "0003"


def upgrade() -> None:
    with op.batch_alter_table("emails") as emails:
        emails.add_column(sa.Column("problem_id", sa.Text()))
        emails.add_column(
            sa.Column("state", sa.String(20), nullable=False, server_default="waiting")
        )
        emails.add_column(sa.Column("outcome", sa.Text()))
        emails.add_column(sa.Column("letter_id", sa.Text()))
        emails.create_foreign_key(
            "fk_emails_problem_id", "problems", ["problem_id"], ["id"], **LATER
        )
    op.create_index("ix_emails_letter_id", "emails", ["letter_id"])
    _create_webhooks()


def _create_webhooks() -> None:
    create_owned_table(
        "webhooks",
        sa.Column("url", sa.Text(), nullable=False),
        sa.Column("topics", sa.JSON(), nullable=False),
        sa.Column("problem_id", sa.Text()),
        sa.Column("nonce", sa.Text(), nullable=False),
        sa.Column("log_seen", sa.Integer(), nullable=False),
        sa.Column("starts_seen", sa.DateTime(), nullable=False),
        references("webhooks", "problem_id", "problems.id"),
    )
    op.create_index("ix_webhooks_organisation_id_id", "webhooks", ["organisation_id", "id"])
    create_owned_table(
        "deliveries",
        sa.Column("problem_id", sa.Text()),
        sa.Column("state", sa.String(20), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("outcome", sa.Text()),
        sa.Column("webhook_id", sa.Text(), nullable=False),
        sa.Column("topic", sa.String(20), nullable=False),
        sa.Column("payload", sa.Text(), nullable=False),
        references("deliveries", "problem_id", "problems.id"),
        references("deliveries", "webhook_id", "webhooks.id"),
    )
    op.create_index("ix_deliveries_due_at", "deliveries", ["due_at"])
    op.create_index("ix_deliveries_webhook_id_id", "deliveries", ["webhook_id", "id"])
