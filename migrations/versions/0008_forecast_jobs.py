"""Mark the jobs that work out drafts and repairs, and note more for a result's story."""

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def upgrade() -> None:
    for table, name in (("jobs", "forecast"), ("jobs", "compared"), ("publications", "compared")):
        op.add_column(
            table, sa.Column(name, sa.Boolean(), nullable=False, server_default=sa.false())
        )
    op.add_column("jobs", sa.Column("pinned", sa.JSON()))
    jobs = sa.table(
        "jobs", sa.column("forecast"), sa.column("method"), sa.column("given", sa.JSON())
    )
    method = sa.func.coalesce(jobs.c.given["method"].as_string(), jobs.c.method)
    op.execute(
        jobs.update().where(jobs.c.method == "forecast").values(forecast=True, method=method)
    )
