"""Ids for people and items, duties as rows, and a ledger that is written down."""

revision = "0002"
down_revision = "0001"


def upgrade() -> None:
    pass
