"""Tell the problems that came in a batch from those that were archived."""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    column: sa.Column[bool] = sa.Column(
        "batched", sa.Boolean(), nullable=False, server_default=sa.false()
    )
    op.add_column("problems", column)
    op.drop_index("ix_problems_organisation_id_listed_id", "problems")
    columns = ["organisation_id", "listed", "batched", "id"]
    op.create_index("ix_problems_organisation_id_listed_batched_id", "problems", columns)
    op.execute(
        "UPDATE problems SET listed = TRUE, batched = TRUE WHERE NOT listed "
        "AND id IN (SELECT problem_id FROM batch_entries) "
        "AND id NOT IN (SELECT subject FROM log_entries WHERE action = 'problem.archived')"
    )
