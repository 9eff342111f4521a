"""Offers of drafted duties and of parts, and the people who are still to be told of an offer."""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    with op.batch_alter_table("offers") as offers:
        offers.alter_column("duty_id", existing_type=sa.Text(), nullable=True)
        offers.add_column(sa.Column("drafted", sa.JSON()))
        offers.add_column(sa.Column("drafted_in_return", sa.JSON()))
        offers.add_column(sa.Column("part_start", sa.DateTime()))
        offers.add_column(sa.Column("part_end", sa.DateTime()))
        offers.add_column(sa.Column("unasked", sa.JSON()))
