"""Items' photos, and what heirs may see."""

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import create_owned_table, references

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    create_owned_table(
        "photos",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("item_id", sa.Text(), nullable=False),
        sa.Column("thumbnail", sa.LargeBinary(), nullable=False),
        sa.Column("image", sa.LargeBinary(), nullable=False),
        references("photos", "problem_id", "problems.id"),
        sa.UniqueConstraint("problem_id", "item_id", name=op.f("uq_photos_problem_id_item_id")),
    )
    op.create_table(
        "disclosures",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("heirs_see_all", sa.Boolean(), nullable=False),
        references("disclosures", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("problem_id", name=op.f("pk_disclosures")),
    )
    # People in an older problem answered in the belief that their part was theirs alone.
    op.execute("INSERT INTO disclosures (problem_id, heirs_see_all) SELECT id, FALSE FROM problems")
