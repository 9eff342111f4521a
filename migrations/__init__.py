"""The Alembic revisions that make the schema."""
