"""A format for each webhook, and what is known of its health."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    for column in (
        sa.Column("format", sa.String(20), nullable=False, server_default="standard"),
        sa.Column("enabled", sa.Boolean(), nullable=False, server_default=sa.true()),
        sa.Column("reported", sa.Boolean(), nullable=False, server_default=sa.false()),
        sa.Column("failing_since", sa.DateTime()),
        sa.Column("paused_until", sa.DateTime()),
    ):
        op.add_column("webhooks", column)
