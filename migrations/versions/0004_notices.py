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
    _create_notices()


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


def _create_notices() -> None:
    create_owned_table(
        "notices",
        sa.Column("rota_id", sa.Text(), nullable=False),
        sa.Column("duty_id", sa.Text(), nullable=False),
        sa.Column("person_id", sa.Text(), nullable=False),
        sa.Column("news", sa.String(20), nullable=False),
        sa.Column("why", sa.Text(), nullable=False),
        sa.Column("due_at", sa.DateTime(), nullable=False),
        sa.Column("letter_id", sa.Text()),
        references("notices", "rota_id", "rotas.id"),
        references("notices", "duty_id", "duties.id"),
    )
    for columns in (["rota_id"], ["duty_id"], ["letter_id", "due_at"]):
        op.create_index(f"ix_notices_{'_'.join(columns)}", "notices", columns)
    op.create_table(
        "notice_choices",
        sa.Column("rota_id", sa.Text(), nullable=False),
        sa.Column("person_id", sa.Text(), nullable=False),
        sa.Column("reminder_minutes", sa.Integer()),
        sa.Column("digests", sa.Boolean(), nullable=False),
        references("notice_choices", "rota_id", "rotas.id"),
        sa.PrimaryKeyConstraint("rota_id", "person_id", name=op.f("pk_notice_choices")),
    )
