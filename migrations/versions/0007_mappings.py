"""Remembered mappings of columns."""

import sqlalchemy as sa

from evenhand.migrations.ddl import create_owned_table, references

revision = "0007"
down_revision = "0006"


def upgrade() -> None:
    create_owned_table(
        "mappings",
        sa.Column("fingerprint", sa.Text(), nullable=False),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("document", sa.JSON(), nullable=False),
        references("mappings", "problem_id", "problems.id"),
        sa.UniqueConstraint(
            "organisation_id", "fingerprint", name="uq_mappings_organisation_id_fingerprint"
        ),
    )
