"""Bring a database up to date."""

from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, Engine, create_engine

from flexgait_server.kit.errors import StoreError
from flexgait_server.kit.resources import MIGRATIONS
from flexgait_server.store.base import Base


def _config(connection: Connection) -> Config:
    config = Config(attributes={"connection": connection, "metadata": Base.metadata})
    config.set_main_option("script_location", str(MIGRATIONS).replace("%", "%%"))
    return config


def upgrade(engine: Engine) -> None:
    """Apply every migration that the database lacks: all of them, or none if one fails."""
    with engine.connect() as connection:
        config = _config(connection)
        scripts = ScriptDirectory.from_config(config)
        applied = set(MigrationContext.configure(connection).get_current_heads())
        if applied == set(scripts.get_heads()):
            return
        if applied - {script.revision for script in scripts.walk_revisions()}:
            raise StoreError("This database was written by a later version of Flexgait. Upgrade Flexgait.")
        # One transaction, changes of schema included. SQLite alters a table by copying it and dropping the
        # original, which with foreign keys on would delete every row that refers to it.
        if connection.dialect.name == "sqlite":
            connection.exec_driver_sql("PRAGMA foreign_keys = OFF")
            connection.exec_driver_sql("BEGIN IMMEDIATE")
        try:
            command.upgrade(config, "heads")
            connection.commit()
        finally:
            connection.invalidate()


def draft(message: str) -> None:
    """Write a migration from what the existing ones build to the tables that have been imported."""
    with create_engine("sqlite://").connect() as connection:
        config = _config(connection)
        command.upgrade(config, "heads")
        command.revision(config, message, autogenerate=True, head="heads")
