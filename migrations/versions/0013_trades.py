"""Trades that heirs propose to each other."""

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import create_owned_table, references

revision = "0013"
down_revision = "0012"


def upgrade() -> None:
    create_owned_table(
        "trades",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("proposer", sa.Text(), nullable=False),
        sa.Column("partner", sa.Text(), nullable=False),
        sa.Column("gives", sa.JSON(), nullable=False),
        sa.Column("takes", sa.JSON(), nullable=False),
        sa.Column("proposer_pays", sa.Text()),
        sa.Column("partner_pays", sa.Text()),
        sa.Column("state", sa.String(20), nullable=False),
        sa.Column("reason", sa.Text()),
        sa.Column("job_id", sa.Text()),
        references("trades", "problem_id", "problems.id"),
        references("trades", "job_id", "jobs.id"),
    )
    op.create_index("ix_trades_problem_id", "trades", ["problem_id"])
    op.create_index("ix_trades_job_id", "trades", ["job_id"])
