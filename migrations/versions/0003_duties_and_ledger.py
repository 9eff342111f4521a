"""Duties as rows and a ledger that is written down, with drafts, repairs, offers and team links."""

from typing import Any

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import (
    create_owned_table,
    drop_trigger,
    never_change,
    references,
    refuse,
)
from evenhand.migrations.ledger_0_1 import convert

revision = "0003"
down_revision = "0002"

_WORD = sa.String(20)


def upgrade() -> None:
    _extend_tables()
    _create_books()
    _create_the_rest()
    connection = op.get_bind()
    drop_trigger("amendments_no_update", "amendments")
    convert(connection)
    if connection.dialect.name == "postgresql":  # It alters no table that has checks waiting.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")
    refuse("amendments_no_update", "UPDATE", "amendments")
    never_change("postings")
    op.drop_column("periods", "chores")
    op.drop_column("periods", "attendance")


def _needed(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_, nullable=False) for name in names]


def _optional(type_: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, type_) for name in names]


def _index(table: str, *columns: str) -> None:
    op.create_index(f"ix_{table}_{'_'.join(columns)}", table, list(columns))


def _unique(table: str, *columns: str) -> sa.UniqueConstraint:
    return sa.UniqueConstraint(*columns, name=op.f(f"uq_{table}_{'_'.join(columns)}"))


def _extend_tables() -> None:
    """A rota that exists goes on as it was: private, and with every swap the organiser's."""
    for table, name, type_, before in (
        ("rotas", "draft_periods", sa.Integer, sa.text("0")),
        ("rotas", "members_see_group", sa.Boolean, sa.false()),
        ("rotas", "approve_swaps", sa.Boolean, sa.true()),
        ("rotas", "renamings", sa.Integer, sa.text("0")),
        ("periods", "sealed", sa.Boolean, sa.false()),
    ):
        op.add_column(table, sa.Column(name, type_, nullable=False, server_default=before))
    op.add_column("rotas", sa.Column("forecast", sa.Text()))
    op.add_column("rotas", sa.Column("flag", sa.Text()))
    op.add_column("periods", sa.Column("net", sa.JSON()))
    op.add_column("amendments", sa.Column("exchange", sa.Text()))
    _index("rotas", "forecast")
    _index("periods", "rota_id", "end")


def _create_books() -> None:
    op.create_table(
        "attendees",
        *_needed(sa.Text, "period_id", "person_id", "share"),
        *_needed(sa.JSON, "planned", "away", "backdated"),
        references("attendees", "period_id", "periods.id"),
        sa.PrimaryKeyConstraint("period_id", "person_id", name=op.f("pk_attendees")),
    )
    create_owned_table(
        "duties",
        *_needed(sa.Text, "rota_id", "period_id", "item_id", "effort"),
        *_needed(sa.Integer, "position", "copy", "revision"),
        *_needed(sa.DateTime, "start", "end", "changed_at"),
        *_needed(_WORD, "timing", "status"),
        *_needed(sa.Boolean, "gift"),
        *_optional(sa.Text, "allocated_to", "person_id", "cause"),
        references("duties", "rota_id", "rotas.id"),
        references("duties", "period_id", "periods.id"),
        _unique("duties", "period_id", "position"),
    )
    _index("duties", "rota_id", "end")
    _index("duties", "start")
    create_owned_table(
        "postings",
        *_needed(sa.Text, "rota_id", "person_id", "item_id", "copies", "effort", "cause", "author"),
        *_optional(sa.Text, "period_id"),
        *_needed(sa.Boolean, "weekend"),
        *_needed(_WORD, "kind"),
        references("postings", "rota_id", "rotas.id"),
        references("postings", "period_id", "periods.id"),
    )
    _index("postings", "rota_id", "person_id", "id")
    _index("postings", "period_id")
    op.create_table(
        "accounts",
        *_needed(sa.Text, "rota_id", "person_id", "item_id", "copies", "effort"),
        *_needed(sa.Boolean, "weekend"),
        references("accounts", "rota_id", "rotas.id"),
        sa.PrimaryKeyConstraint(
            "rota_id", "person_id", "item_id", "weekend", name=op.f("pk_accounts")
        ),
    )


def _create_the_rest() -> None:
    create_owned_table(
        "drafts",
        *_needed(sa.Text, "rota_id", "timezone", "forecast"),
        *_needed(sa.DateTime, "start", "end"),
        *_needed(sa.JSON, "duties", "figures"),
        *_optional(sa.Text, "flag"),
        references("drafts", "rota_id", "rotas.id"),
        _unique("drafts", "rota_id", "start"),
    )
    create_owned_table(
        "repairs",
        *_needed(sa.Text, "rota_id", "period_id"),
        *_needed(sa.JSON, "moves"),
        *_needed(sa.Boolean, "dismissed"),
        references("repairs", "rota_id", "rotas.id"),
        references("repairs", "period_id", "periods.id"),
        _unique("repairs", "period_id"),
    )
    _index("repairs", "rota_id")
    create_owned_table(
        "offers",
        *_needed(sa.Text, "rota_id", "duty_id"),
        *_needed(_WORD, "state"),
        *_optional(sa.Text, "in_return_id", "giver_id", "taker_id"),
        references("offers", "rota_id", "rotas.id"),
        references("offers", "duty_id", "duties.id"),
        references("offers", "in_return_id", "duties.id"),
    )
    _index("offers", "rota_id", "state")
    create_owned_table(
        "absence_requests",
        *_needed(sa.Text, "problem_id", "person_id"),
        *_needed(sa.Date, "first_day", "last_day"),
        references("absence_requests", "problem_id", "problems.id"),
    )
    _index("absence_requests", "problem_id")
    create_owned_table(
        "team_links",
        *_needed(sa.Text, "nonce", "link_hash", "feed_hash"),
        references("team_links", "id", "rotas.id"),
        _unique("team_links", "link_hash"),
        _unique("team_links", "feed_hash"),
    )
