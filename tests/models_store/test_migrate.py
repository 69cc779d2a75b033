import multiprocessing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.runtime.migration import MigrationContext

from models_store import registry
from models_store.database import Database
from models_store.errors import Unreadable
from models_store.migrate import migrate
from models_store.tables import metadata


def migrate_at_once(url, barrier):
    barrier.wait()
    migrate(Database(url))


def test_processes_that_start_together_make_the_tables_once(database_url):
    fork = multiprocessing.get_context("fork")
    barrier = fork.Barrier(6)
    processes = [fork.Process(target=migrate_at_once, args=(database_url, barrier)) for _ in range(6)]
    for process in processes:
        process.start()
    for process in processes:
        process.join(120)
    assert [process.exitcode for process in processes] == [0] * 6
    with Database(database_url).read() as connection:
        assert registry.revision(connection) == 0


def test_the_migrations_give_the_declared_tables(database):
    with database.read() as connection:
        assert compare_metadata(MigrationContext.configure(connection), metadata) == []


def test_a_database_of_a_newer_release_is_refused(tmp_path):
    database = Database(f"sqlite:///{tmp_path / 'newer.db'}")
    migrate(database)
    with database.write() as connection:
        connection.exec_driver_sql("UPDATE alembic_version SET version_num = '9999'")
    with pytest.raises(Unreadable, match="newer waverom"):
        migrate(database)
