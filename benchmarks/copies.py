"""A large database, made quickly by copying rows."""

from __future__ import annotations

from collections.abc import Sequence

from sqlalchemy import Engine, select

from evenhand.store.jobs.tables import Job, Record
from evenhand.store.rows import Base, new_id


def copy_row(engine: Engine, model: type[Base], original: str, ids: Sequence[str]) -> None:
    table = model.table()
    [key] = table.primary_key
    with engine.begin() as connection:
        row = connection.execute(select(table).where(key == original)).mappings().one()
        connection.execute(table.insert(), [{**row, key.name: id_} for id_ in ids])


def copy_job(engine: Engine, job_id: str, count: int) -> list[str]:
    """The ids of so many copies of a job, each with its record."""
    ids = [new_id() for _ in range(count)]
    for model in (Job, Record):
        copy_row(engine, model, job_id, ids)
    return ids
