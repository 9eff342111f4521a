"""People across problems, and tokens made for a member."""

import secrets
from collections import defaultdict

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import LATER, create_owned_table, on_postgres, references

revision = "0011"
down_revision = "0010"


def upgrade() -> None:
    _create_individuals()
    create_owned_table(
        "unconfirmed_addresses",
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("link_hash", sa.Text(), nullable=False),
        sa.Column("email", sa.Text(), nullable=False),
        sa.Column("hash", sa.Text(), nullable=False),
        sa.Column("expires_at", sa.DateTime(), nullable=False),
        references("unconfirmed_addresses", "problem_id", "problems.id"),
        sa.UniqueConstraint("hash", name="uq_unconfirmed_addresses_hash"),
    )
    op.add_column("tokens", sa.Column("user_id", sa.Text()))
    _join_by_address()
    if on_postgres():  # A later revision cannot alter a table whose checks are still waiting.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")
        op.execute("SET CONSTRAINTS ALL DEFERRED")


def _create_individuals() -> None:
    create_owned_table(
        "individuals",
        sa.Column("nonce", sa.Text(), nullable=False),
        sa.Column("link_hash", sa.Text()),
        sa.Column("feed_hash", sa.Text()),
        sa.UniqueConstraint("link_hash", name="uq_individuals_link_hash"),
        sa.UniqueConstraint("feed_hash", name="uq_individuals_feed_hash"),
    )
    with op.batch_alter_table("participants") as participants:
        participants.add_column(sa.Column("individual_id", sa.Text()))
        participants.add_column(sa.Column("by_hand", sa.String(20)))
        participants.add_column(sa.Column("copied_absences", sa.JSON()))
        participants.create_foreign_key(
            "fk_participants_individual_id", "individuals", ["individual_id"], ["id"], **LATER
        )
    for column in ("email", "individual_id"):
        op.create_index(f"ix_participants_{column}", "participants", [column])


def _join_by_address() -> None:
    """One address is one person. If two people of one problem have it, the name must match too."""
    connection = op.get_bind()
    addressed = sa.text(
        "SELECT p.id, p.organisation_id, p.problem_id, p.email, n.name FROM participants p "
        "JOIN namings n ON n.id = p.person_id AND n.until IS NULL WHERE p.email IS NOT NULL"
    )
    sharers = defaultdict(list)
    for row in connection.execute(addressed):
        sharers[row.organisation_id, row.email].append(row)
    create = sa.text(
        "INSERT INTO individuals (id, organisation_id, created_at, nonce) "
        "SELECT :individual, organisation_id, created_at, :nonce FROM participants WHERE id = :id"
    )
    join = sa.text("UPDATE participants SET individual_id = :individual WHERE id = :id")
    for same in sharers.values():
        shared = len({row.problem_id for row in same}) < len(same)
        known: dict[str, str] = {}
        taken: set[tuple[str, str]] = set()
        for row in same:
            key = row.name.casefold() if shared else ""
            if key not in known or (key, row.problem_id) in taken:
                known[key] = secrets.token_hex(16)
                new = {"individual": known[key], "nonce": secrets.token_hex(16), "id": row.id}
                connection.execute(create, new)
            taken.add((key, row.problem_id))
            connection.execute(join, {"individual": known[key], "id": row.id})
