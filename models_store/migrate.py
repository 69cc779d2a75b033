"""Bring a database up to this release's tables. Safe when many processes do so at once."""

import time
from pathlib import Path

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory

from models_store.database import Database
from models_store.errors import DatabaseUnavailable, Unreadable

# A wheel carries the checkout's alembic/ folder under another name, where it cannot shadow the library.
_INSTALLED = Path(__file__).parent / "migrations"
SCRIPTS = _INSTALLED if _INSTALLED.is_dir() else Path(__file__).parents[1] / "alembic"


def migrate(database: Database) -> None:
    if database.is_sqlite:
        _use_write_ahead_log(database)
    config = Config()
    config.set_main_option("script_location", str(SCRIPTS).replace("%", "%%"))
    known = {script.revision for script in ScriptDirectory.from_config(config).walk_revisions()}
    with database.write(lock="migrations") as connection:
        revision = MigrationContext.configure(connection).get_current_revision()
        if revision is not None and revision not in known:
            raise Unreadable(
                f"the database is at revision {revision}, made by a newer waverom; "
                "upgrade waverom, or restore the backup from before the upgrade"
            )
        config.attributes["connection"] = connection
        command.upgrade(config, "head")


def _use_write_ahead_log(database: Database) -> None:
    """Let readers work beside a writer. SQLite does not wait for the lock that this needs, so retry."""
    deadline = time.monotonic() + 30
    while True:
        try:
            with database.read() as connection:
                connection.exec_driver_sql("PRAGMA journal_mode = WAL")
            return
        except DatabaseUnavailable as error:
            if "locked" not in str(error) or time.monotonic() > deadline:
                raise
            time.sleep(0.05)
