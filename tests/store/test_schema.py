import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext
from sqlalchemy import CheckConstraint, inspect
from sqlalchemy.exc import IntegrityError

from evenhand.store import schema
from evenhand.store.rows import Base


def test_the_models_and_the_migrations_agree(world):
    with world.store.engine.connect() as connection:
        context = MigrationContext.configure(connection, opts={"compare_type": True})
        assert compare_metadata(context, Base.metadata) == []
        for table in Base.metadata.tables.values():  # Alembic does not compare these.
            declared = {c.name for c in table.constraints if isinstance(c, CheckConstraint)}
            assert {
                c["name"] for c in inspect(connection).get_check_constraints(table.name)
            } == declared


def test_a_newer_database_is_refused_and_left_alone(world):
    with world.store.engine.begin() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    for step in (schema.upgrade, schema.require_current):
        with pytest.raises(schema.WrongSchema, match=r"newer Evenhand \(schema 9999\)"):
            step(world.store.engine)


@pytest.mark.parametrize(
    "statements",
    [
        ["UPDATE log_entries SET actor = 'x'", "DELETE FROM log_entries"],
        [
            "UPDATE records SET result = NULL",
            "DELETE FROM records",
            "UPDATE jobs SET status = 'failed', review = NULL",
        ],
        [
            "UPDATE draws SET secret = 'x'",
            "DELETE FROM draws",
            "UPDATE problem_versions SET author = 'x'",
        ],
    ],
)
def test_the_database_itself_refuses_to_change_history(world, statements):
    world.finished("inheritance", "lottery")
    on_postgres = world.store.engine.dialect.name == "postgresql"
    wholesale = (
        "TRUNCATE log_entries"
        if on_postgres
        else "REPLACE INTO log_entries SELECT * FROM log_entries"
    )
    for statement in [*statements, wholesale]:
        with (
            pytest.raises(IntegrityError, match="never changed"),
            world.store.engine.begin() as connection,
        ):
            connection.exec_driver_sql(statement)
