"""Mark the jobs of drafts and repairs in a column, so that they can state their real method."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    op.add_column(
        "jobs", sa.Column("forecast", sa.Boolean(), nullable=False, server_default=sa.false())
    )
    columns = sa.column("forecast"), sa.column("method"), sa.column("given", sa.JSON())
    jobs = sa.table("jobs", *columns)
    method = sa.func.coalesce(jobs.c.given["method"].as_string(), jobs.c.method)
    op.execute(
        jobs.update().where(jobs.c.method == "forecast").values(forecast=True, method=method)
    )
