"""Run by Alembic. `waverom migrate` hands over a connection that already holds the migration lock."""

from alembic import context

from models_store.tables import metadata

context.configure(
    connection=context.config.attributes["connection"],
    target_metadata=metadata,
    transactional_ddl=True,
)
context.run_migrations()
