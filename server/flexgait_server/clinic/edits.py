"""Edits that lose nobody's change."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy.orm import Session, class_mapper

from flexgait_server.store.tables.clinical import NoteRow, ObservationsRow
from flexgait_server.store.tables.patients import PatientRow
from flexgait_server.store.tables.robots import RobotRow


def save_edit(
    db: Session,
    row: PatientRow | NoteRow | ObservationsRow | RobotRow,
    base_version: int,
    changes: Mapping[str, Any],
) -> bool:
    """Change the row if it is still at `base_version`. Either way, it then holds what is stored.

    An edit that is sent again after a lost reply finds its changes made, and succeeds too.
    """
    table = type(row)
    key = {column.name: getattr(row, column.name) for column in class_mapper(table).primary_key}
    values: dict[Any, Any] = {**changes, "version": table.version + 1}
    saved = db.query(table).filter_by(**key, version=base_version).update(values, synchronize_session=False)
    db.refresh(row)
    return bool(saved) or all(getattr(row, name) == value for name, value in changes.items())
