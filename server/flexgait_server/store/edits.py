"""Edits that lose nobody's change."""

from collections.abc import Mapping
from typing import Any

from sqlalchemy.orm import Session, class_mapper

from flexgait_server.store.base import Base


def save_edit(db: Session, row: Base, base_version: int, changes: Mapping[str, Any]) -> bool:
    """Change a row if its `version` is still `base_version`. Either way, it then holds what is stored.

    An edit that is sent again after a lost reply finds its changes made, and succeeds too.
    """
    table = class_mapper(type(row))
    key = {column.name: getattr(row, column.name) for column in table.primary_key}
    values: dict[Any, Any] = {**changes, "version": table.c.version + 1}
    saved = db.query(table).filter_by(**key, version=base_version).update(values, synchronize_session=False)
    db.refresh(row)
    return bool(saved) or all(getattr(row, name) == value for name, value in changes.items())
