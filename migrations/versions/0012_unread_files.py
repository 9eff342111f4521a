"""Keep the files that a batch could not read, so that they can be mended."""

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import references

revision = "0012"
down_revision = "0011"


def upgrade() -> None:
    op.create_table(
        "unread_files",
        sa.Column("batch_id", sa.Text(), nullable=False),
        sa.Column("position", sa.Integer(), nullable=False),
        sa.Column("content", sa.LargeBinary(), nullable=False),
        sa.Column("options", sa.JSON(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        references("unread_files", "batch_id", "batches.id"),
        sa.PrimaryKeyConstraint("batch_id", "position", name=op.f("pk_unread_files")),
    )
    op.create_index("ix_unread_files_expires_at", "unread_files", ["expires_at"])
