"""Bringing a database to the schema that this code expects."""

from __future__ import annotations

from importlib import resources

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine

from evenhand.solver.errors import EvenhandError
from evenhand.store.engine import unhurried, without_transactions
from evenhand.store.rows import Base

_POSTGRES_LOCK = "SELECT pg_advisory_xact_lock(hashtext('evenhand migrations'))"


class WrongSchema(EvenhandError):
    """The database is older or newer than the code."""


def config(connection: Connection | None = None) -> Config:
    settings = Config(attributes={"connection": connection})
    settings.set_main_option(
        "script_location", str(resources.files("evenhand.migrations")).replace("%", "%%")
    )
    return settings


def upgrade(engine: Engine) -> None:
    """Apply every migration that is due, all or none. Several processes may call this at once."""
    with unhurried(engine).begin() as connection:
        if engine.dialect.name == "postgresql":
            connection.exec_driver_sql(_POSTGRES_LOCK)
        migrate(connection, "head")


def migrate(connection: Connection, target: str) -> None:
    require_known(revision(connection))
    command.upgrade(config(connection), target)


def is_empty(engine: Engine) -> bool:
    with without_transactions(engine).connect() as connection:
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
    with without_transactions(engine).connect() as connection:
        current = revision(connection)
    require_known(current)
    if current != ScriptDirectory.from_config(config()).get_current_head():
        raise WrongSchema("The database is not up to date. Run: evenhand db upgrade")


def revision(connection: Connection) -> str | None:
    return MigrationContext.configure(connection).get_current_revision()


def require_known(found: str | None) -> None:
    known = {script.revision for script in ScriptDirectory.from_config(config()).walk_revisions()}
    if found is not None and found not in known:
        raise WrongSchema(
            f"This data was written by a newer Evenhand (schema {found}). Nothing has been "
            "changed. Upgrade Evenhand to open it."
        )
