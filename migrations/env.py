"""Alembic's entry point. `migrations.upgrade` hands it a connection that is already in a transaction."""

from alembic import context

from store.tables import metadata

context.configure(connection=context.config.attributes["connection"], target_metadata=metadata)
with context.begin_transaction():
    context.run_migrations()
