"""Alembic's entry point. `store.schema` hands it a connection, inside a transaction."""

from alembic import context

from evenhand.store.rows import Base

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=Base.metadata,
    render_as_batch=True,
)
with context.begin_transaction():
    context.run_migrations()
