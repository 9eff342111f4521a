"""Bringing a database to the schema that this code expects.

Every process checks the schema as it starts, so Alembic is imported only when there is work for it.
"""

from __future__ import annotations

from importlib import resources

from sqlalchemy import Connection, Engine, inspect

from evenhand.solver.errors import EvenhandError
from evenhand.store.rows import Base
from evenhand.store.transactions import Mode

_MIGRATIONS = resources.files("evenhand.migrations")
_POSTGRES_LOCK = "SELECT pg_advisory_xact_lock(hashtext('evenhand migrations'))"


class WrongSchema(EvenhandError):
    """The database is older or newer than the code."""


def upgrade(engine: Engine) -> None:
    """Apply every migration that is due, all or none. Several processes may call this at once."""
    with Mode.UNHURRIED.on(engine).begin() as connection:
        if engine.dialect.name == "postgresql":
            connection.exec_driver_sql(_POSTGRES_LOCK)
        migrate(connection, "head")


def migrate(connection: Connection, target: str) -> None:
    require_known(current := revision(connection))
    if current == (_revisions()[-1] if target == "head" else target):
        return
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(_MIGRATIONS).replace("%", "%%"))
    command.upgrade(config, target)


def is_empty(engine: Engine) -> bool:
    with Mode.NONE.on(engine).connect() as connection:
        return revision(connection) is None


def drop_everything(connection: Connection) -> None:
    """Migrations only go forward, so this goes to the latest schema and drops its tables."""
    migrate(connection, "head")
    on_postgres = connection.dialect.name == "postgresql"
    for table in (*Base.metadata.tables, "alembic_version"):
        connection.exec_driver_sql(f"DROP TABLE {table}{' CASCADE' if on_postgres else ''}")
    if on_postgres:
        connection.exec_driver_sql("DROP FUNCTION refuse_change")


def require_current(engine: Engine) -> None:
    with Mode.NONE.on(engine).connect() as connection:
        current = revision(connection)
    require_known(current)
    if current != _revisions()[-1]:
        raise WrongSchema("The database is not up to date. Run: evenhand db upgrade")


def revision(connection: Connection) -> str | None:
    if not inspect(connection).has_table("alembic_version"):
        return None
    return connection.exec_driver_sql("SELECT version_num FROM alembic_version").scalar()


def require_known(found: str | None) -> None:
    if found is not None and found not in _revisions():
        raise WrongSchema(
            f"This data was written by a newer Evenhand (schema {found}). Nothing has been "
            "changed. Upgrade Evenhand to open it."
        )


def _revisions() -> list[str]:
    """In order. Each file's name begins with its revision, which is a number."""
    files = (_MIGRATIONS / "versions").iterdir()
    return sorted(file.name.split("_")[0] for file in files if file.name[0].isdigit())
