"""Ids for people and items, and versions that are stored as patches."""

import json
import secrets
import zlib
from typing import Any

import sqlalchemy as sa
from alembic import op

from evenhand.migrations.ddl import drop_trigger, references, refuse

revision = "0002"
down_revision = "0001"

_versions = sa.table(
    "problem_versions",
    *map(sa.column, ("problem_id", "number", "author", "person_id")),
    sa.column("document", sa.LargeBinary),
    sa.column("renamed", sa.JSON),
    sa.column("reranked", sa.JSON(none_as_null=True)),
    sa.column("by_participant", sa.Boolean),
)


def upgrade() -> None:
    namings = op.create_table(
        "namings",
        sa.Column("id", sa.Text(), nullable=False),
        sa.Column("since", sa.Integer(), nullable=False),
        sa.Column("until", sa.Integer()),
        sa.Column("problem_id", sa.Text(), nullable=False),
        sa.Column("sort", sa.String(20), nullable=False),
        sa.Column("name", sa.Text(), nullable=False),
        references("namings", "problem_id", "problems.id"),
        sa.PrimaryKeyConstraint("id", "since", name=op.f("pk_namings")),
    )
    op.create_index("ix_namings_problem_id_sort", "namings", ["problem_id", "sort"])
    op.add_column("problem_versions", sa.Column("base", sa.Integer()))
    op.add_column("problem_versions", sa.Column("person_id", sa.Text()))
    op.add_column("problem_versions", sa.Column("reranked", sa.JSON()))
    op.add_column("problems", sa.Column("tie_seed", sa.Text()))
    op.add_column("participants", sa.Column("person_id", sa.Text()))
    drop_trigger("problem_versions_no_update", "problem_versions")

    connection = op.get_bind()
    for problem_id in connection.scalars(sa.text("SELECT id FROM problems")).all():
        op.bulk_insert(namings, _identify(connection, problem_id))
    op.execute(
        "UPDATE participants SET person_id = (SELECT id FROM namings WHERE sort = 'people' "
        "AND problem_id = participants.problem_id AND name = participants.name AND until IS NULL)"
    )
    if connection.dialect.name == "postgresql":  # It alters no table that has checks waiting.
        op.execute("SET CONSTRAINTS ALL IMMEDIATE")

    refuse("problem_versions_no_update", "UPDATE", "problem_versions")
    op.drop_column("problem_versions", "renamed")
    op.drop_column("problem_versions", "by_participant")
    with op.batch_alter_table("participants") as table:
        table.drop_constraint("uq_participants_problem_id_name")
        table.drop_column("name")
        table.alter_column("person_id", nullable=False)
        table.create_unique_constraint(
            "uq_participants_problem_id_person_id", ["problem_id", "person_id"]
        )


def _identify(connection: sa.Connection, problem_id: str) -> list[dict[str, Any]]:
    """Follow each name through the versions, noting who made each and whom it reranked."""
    own = _versions.c.problem_id == problem_id
    found: list[dict[str, Any]] = []
    current: dict[str, dict[str, dict[str, Any]]] = {"people": {}, "items": {}}
    rankings: dict[str, list[list[str]]] = {}
    for number in connection.scalars(
        sa.select(_versions.c.number).where(own).order_by("number")
    ).all():
        this = own & (_versions.c.number == number)
        version = connection.execute(sa.select(_versions).where(this)).one()
        document = json.loads(zlib.decompress(version.document))
        earlier_items = {row["id"] for row in current["items"].values()}
        for sort, before in current.items():
            renamed = (version.renamed or {}).get(sort, {})
            heirs = {name: row for name, row in before.items() if name not in renamed}
            heirs |= {new: before[old] for old, new in renamed.items() if old in before}
            after = {}
            for entry in document[sort]:
                name = entry if isinstance(entry, str) else entry["name"]
                row = heirs.get(name)
                if row is None or row["name"] != name:
                    id_ = row["id"] if row else secrets.token_hex(16)
                    row = {"id": id_, "name": name, "since": number, "until": None}
                    row |= {"problem_id": problem_id, "sort": sort}
                    found.append(row)
                after[name] = row
            for name, row in before.items():
                if after.get(name) is not row:
                    row["until"] = number
            current[sort] = after

        items = {name: row["id"] for name, row in current["items"].items()} | {"*": "*"}
        earlier, rankings = (
            rankings,
            {
                current["people"][person["name"]]["id"]: [
                    [items[name] for name in ([tier] if isinstance(tier, str) else tier)]
                    for tier in person.get("ranking", ())
                ]
                for person in document["people"]
            },
        )
        both = earlier_items.intersection(items.values()) | {"*"}
        reranked = [
            id_
            for id_, ranking in rankings.items()
            if id_ in earlier and _among(both, ranking) != _among(both, earlier[id_])
        ]
        author = current["people"].get(version.author.removeprefix("participant "))
        person_id = author["id"] if author and version.by_participant else None
        noted = {"person_id": person_id, "reranked": reranked or None}
        connection.execute(sa.update(_versions).where(this).values(noted))
    return found


def _among(items: set[str], ranking: list[list[str]]) -> list[set[str]]:
    return [kept for tier in ranking if (kept := items.intersection(tier))]
