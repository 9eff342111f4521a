"""Pieces of schema that several revisions need. Released revisions use them, so they only grow."""

from typing import Any

import sqlalchemy as sa
from alembic import op

LATER: dict[str, Any] = {"deferrable": True, "initially": "DEFERRED"}


def on_postgres() -> bool:
    return op.get_context().dialect.name == "postgresql"


def references(table: str, column: str, target: str) -> sa.ForeignKeyConstraint:
    return sa.ForeignKeyConstraint([column], [target], name=f"fk_{table}_{column}", **LATER)


def create_owned_table(table: str, *parts: sa.schema.SchemaItem) -> None:
    """A table whose rows have an id, an organisation and a time of making."""
    op.create_table(
        table,
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("organisation_id", sa.Text(), nullable=False),
        sa.Column("created_at", sa.DateTime(), nullable=False),
        *parts,
        references(table, "organisation_id", "organisations.id"),
        sa.PrimaryKeyConstraint("id", name=op.f(f"pk_{table}")),
    )


def never_change(table: str) -> None:
    """Make the database refuse to change or delete the table's rows."""
    refuse(f"{table}_no_update", "UPDATE", table)
    refuse(f"{table}_no_delete", "DELETE", table)
    if on_postgres():
        trigger = f"{table}_no_truncate BEFORE TRUNCATE ON {table}"
        op.execute(f"CREATE TRIGGER {trigger} EXECUTE FUNCTION refuse_change()")


def refuse(name: str, event: str, table: str, when: str = "1 = 1") -> None:
    action = (
        "EXECUTE FUNCTION refuse_change()"
        if on_postgres()
        else "BEGIN SELECT RAISE(ABORT, 'never changed'); END"
    )
    op.execute(
        f"CREATE TRIGGER {name} BEFORE {event} ON {table} FOR EACH ROW WHEN ({when}) {action}"
    )


def drop_trigger(name: str, table: str) -> None:
    op.execute(f"DROP TRIGGER {name}" + (f" ON {table}" if on_postgres() else ""))
