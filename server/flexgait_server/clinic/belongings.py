"""Which rows are a patient's: all that the database deletes with them.

That follows from the tables' foreign keys, so a table that is added later is exported and erased with no
change here.
"""

from sqlalchemy import ColumnElement, Table, or_, select
from sqlalchemy.orm import Session

from flexgait_server.kit.jsonable import Json
from flexgait_server.tables import METADATA


def ownership(patient_id: int) -> dict[Table, ColumnElement[bool]]:
    """Each table that can hold this patient's rows, with the condition that picks them."""
    tables = METADATA.tables
    owned = {tables["patients"]: tables["patients"].c.id == patient_id}
    for table in METADATA.sorted_tables:  # those that are referred to come first
        conditions = [
            key.parent.in_(select(key.column).where(owned[key.column.table]))
            for key in table.foreign_keys
            if key.ondelete == "CASCADE" and key.column.table in owned
        ]
        if conditions:
            owned[table] = or_(*conditions)
    return owned


def rows_of(db: Session, patient_id: int) -> dict[str, list[Json]]:
    """By table. `users` has the id and the name of those to whom the other rows refer."""
    users, user_ids, found = METADATA.tables["users"], set[int | None](), {}
    for table, condition in ownership(patient_id).items():
        rows = db.execute(select(table).where(condition).order_by(*table.primary_key)).mappings().all()
        found[table.name] = [dict(row) for row in rows]
        keys = [key.parent.name for key in table.foreign_keys if key.column.table is users]
        user_ids |= {row[key] for row in rows for key in keys}
    named = select(users.c.id, users.c.name).where(users.c.id.in_(user_ids - {None})).order_by(users.c.id)
    return found | {"users": [dict(row) for row in db.execute(named).mappings()]}
