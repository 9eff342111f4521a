"""Duties that can be added, split and given to outsiders; named tallies; redos and undo."""

import re
from collections import defaultdict
from fractions import Fraction
from typing import Any

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import (
    create_owned_table,
    drop_trigger,
    on_postgres,
    references,
    refuse,
)

revision = "0014"
down_revision = "0013"

_OPTIONAL: dict[str, dict[str, Any]] = {
    "rotas": {
        "resumed_at": sa.DateTime,
        "failure": sa.Text,
        "retry_at": sa.DateTime,
        "tallies": sa.JSON,
        "tallied": sa.Text,
        "zone_data": sa.Text,
    },
    "periods": {"closure": sa.String(20), "tallies": sa.JSON, "released_by": sa.Text},
    "attendees": {"exempt": sa.JSON},
    "duties": {"part_of": sa.Integer, "outsider": sa.Text, "reason": sa.Text},
    "amendments": {"before": sa.JSON},
    "postings": {"duties": sa.JSON},
    "drafts": {"basis": sa.JSON},
}
_FLAGS = {
    "rotas": ("approve_absences",),
    "duties": ("extra", "added", "pinned", "barred", "replaced"),
}


def upgrade() -> None:
    _check_now()
    for table, columns in _OPTIONAL.items():
        for name, type_ in columns.items():
            op.add_column(table, sa.Column(name, type_))
    for table, names in _FLAGS.items():
        for name in names:
            op.add_column(
                table, sa.Column(name, sa.Boolean, nullable=False, server_default=sa.false())
            )
    op.add_column("rotas", sa.Column("failures", sa.Integer, nullable=False, server_default="0"))
    op.create_index("ix_rotas_retry_at", "rotas", ["retry_at"])
    _let_cancelled_periods_share_a_start()
    _create_tables()
    _merge_accounts()
    _note_what_amendments_found()
    op.execute("UPDATE duties SET pinned = TRUE WHERE person_id != COALESCE(allocated_to, '')")
    op.execute(
        "UPDATE periods SET closure = CASE WHEN state = 'cancelled' THEN 'rota-ended' "
        "WHEN flag = 'Nobody with a share is there in this period.' THEN 'nobody-there' "
        "ELSE 'no-allocation' END WHERE state IN ('failed', 'cancelled')"
    )
    _check_now()


def _check_now() -> None:
    if on_postgres():  # It alters no table that has checks waiting.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")
        op.execute("SET CONSTRAINTS ALL DEFERRED")


def _let_cancelled_periods_share_a_start() -> None:
    if on_postgres():
        op.drop_constraint("uq_periods_rota_id_start", "periods")
    else:
        # Rows that are put back, unlike a table that is renamed, satisfy the deferred keys to them.
        own = "SELECT sql FROM sqlite_master WHERE tbl_name = 'periods' AND sql IS NOT NULL"
        table, *others = op.get_bind().exec_driver_sql(f"{own} ORDER BY type != 'table'").scalars()
        op.execute("CREATE TABLE periods_kept AS SELECT * FROM periods")
        op.drop_table("periods")
        op.execute(re.sub(r",\s*CONSTRAINT uq_periods_rota_id_start UNIQUE \(.*?\)", "", table))
        op.execute("INSERT INTO periods SELECT * FROM periods_kept")
        op.drop_table("periods_kept")
        for statement in others:
            op.execute(statement)
    standing = sa.text("state != 'cancelled'")
    where: dict[str, Any] = {"sqlite_where": standing, "postgresql_where": standing}
    op.create_index(
        "ix_periods_rota_id_start", "periods", ["rota_id", "start"], unique=True, **where
    )


def _create_tables() -> None:
    create_owned_table(
        "redos",
        sa.Column("rota_id", sa.Text, nullable=False),
        sa.Column("first_day", sa.Date, nullable=False),
        sa.Column("afresh", sa.Boolean, nullable=False),
        sa.Column("forecast", sa.Text),
        sa.Column("periods", sa.JSON),
        references("redos", "rota_id", "rotas.id"),
        sa.UniqueConstraint("rota_id", name=op.f("uq_redos_rota_id")),
    )
    create_owned_table(
        "edits",
        sa.Column("rota_id", sa.Text, nullable=False),
        sa.Column("description", sa.Text, nullable=False),
        sa.Column("version", sa.Integer),
        sa.Column("amendments", sa.JSON, nullable=False),
        sa.Column("drafts", sa.JSON, nullable=False),
        sa.Column("unpublished_from", sa.DateTime),
        references("edits", "rota_id", "rotas.id"),
    )
    op.create_index("ix_edits_rota_id", "edits", ["rota_id"])


def _merge_accounts() -> None:
    """Weekends had accounts of their own. They are now a tally, counted from the duties."""
    key, amounts = ("rota_id", "person_id", "item_id"), ("copies", "effort")
    sums: defaultdict[tuple[str, ...], list[Fraction]] = defaultdict(lambda: [Fraction(0)] * 2)
    query = f"SELECT {', '.join(key + amounts)} FROM accounts"
    for *whose, copies, effort in op.get_bind().exec_driver_sql(query):
        sums[tuple(whose)][0] += Fraction(copies)
        sums[tuple(whose)][1] += Fraction(effort)
    op.drop_table("accounts")
    accounts = op.create_table(
        "accounts",
        *(sa.Column(name, sa.Text, nullable=False) for name in key + amounts),
        references("accounts", "rota_id", "rotas.id"),
        sa.PrimaryKeyConstraint(*key, name=op.f("pk_accounts")),
    )
    rows = ((*whose, *map(str, totals)) for whose, totals in sums.items())
    op.bulk_insert(accounts, [dict(zip(key + amounts, row, strict=True)) for row in rows])


def _note_what_amendments_found() -> None:
    connection = op.get_bind()
    columns = (
        sa.column("id", sa.Text),
        sa.column("period_id", sa.Text),
        sa.column("number", sa.Integer),
    )
    amendments = sa.table(
        "amendments", *columns, *(sa.column(n, sa.JSON) for n in ("changes", "before"))
    )
    amended = "period_id IN (SELECT period_id FROM amendments)"
    query = f"SELECT period_id, position, allocated_to FROM duties WHERE {amended}"
    first = {(period, n): holder for period, n, holder in connection.exec_driver_sql(query)}
    states = {key: [holder, "planned"] for key, holder in first.items()}
    drop_trigger("amendments_no_update", "amendments")
    for row in connection.execute(amendments.select().order_by(amendments.c.number)).all():
        before = [states.get((row.period_id, n), [None, "planned"]) for n, _, _ in row.changes]
        connection.execute(amendments.update().where(amendments.c.id == row.id), {"before": before})
        for n, holder, status in row.changes:
            states[row.period_id, n] = [
                holder,
                status,
                None,
                holder != first.get((row.period_id, n)),
            ]
    _check_now()
    refuse("amendments_no_update", "UPDATE", "amendments")
