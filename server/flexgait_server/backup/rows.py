"""Copy every row from one database to another, of either kind."""

from collections.abc import Iterator

from sqlalchemy import Connection, func, select, text

from flexgait_server.store.database import Store
from flexgait_server.tables import METADATA

_ROWS_AT_ONCE = 2000


def _count(connection: Connection) -> dict[str, int]:
    return {
        table.name: connection.execute(select(func.count()).select_from(table)).scalar_one()
        for table in METADATA.sorted_tables
    }


def count_rows(store: Store) -> dict[str, int]:
    with store.engine.connect() as connection:
        return _count(connection)


def _last_ids(connection: Connection) -> Iterator[tuple[str, int]]:
    """The last id that each table gave out.

    It may belong to a row since erased, and must not be used again.
    """
    if connection.dialect.name == "sqlite":
        yield from connection.execute(text("SELECT name, seq FROM sqlite_sequence"))
        return
    query = text("SELECT pg_sequence_last_value(CAST(pg_get_serial_sequence(:name, 'id') AS regclass))")
    for table in METADATA.sorted_tables:
        if "id" in table.columns and (last := connection.scalar(query, {"name": table.name})):
            yield table.name, last


def _set_last_id(connection: Connection, name: str, last: int) -> None:
    statements = ["SELECT setval(pg_get_serial_sequence(:name, 'id'), :last)"]
    if connection.dialect.name == "sqlite":
        statements = [
            "DELETE FROM sqlite_sequence WHERE name = :name",
            "INSERT INTO sqlite_sequence VALUES (:name, :last)",
        ]
    for statement in statements:
        connection.execute(text(statement), {"name": name, "last": last})


def copy_rows(source: Store, target: Store) -> dict[str, int]:
    """Copy the source as it is at one instant into an empty target. Returns the source's row counts."""
    with source.engine.connect() as reading, target.engine.begin() as writing:
        sqlite = reading.dialect.name == "sqlite"
        reading.exec_driver_sql("BEGIN" if sqlite else "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ")
        for table in METADATA.sorted_tables:
            query = select(table).order_by(*table.primary_key).execution_options(yield_per=_ROWS_AT_ONCE)
            for rows in reading.execute(query).mappings().partitions():
                writing.execute(table.insert(), [dict(row) for row in rows])
        for name, last in list(_last_ids(reading)):
            if name in METADATA.tables:
                _set_last_id(writing, name, max(last, 1))
        return _count(reading)
