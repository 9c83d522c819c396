"""Edits that lose nobody's change."""

from collections.abc import Mapping
from typing import Any, Protocol

from sqlalchemy.orm import Session, class_mapper


class Versioned(Protocol):
    """A row that counts its edits."""

    @property
    def version(self) -> int: ...


def save_edit(db: Session, row: Versioned, base_version: int, changes: Mapping[str, Any]) -> bool:
    """Change the row if it is still at `base_version`. Either way, it then holds what is stored.

    An edit that is sent again after a lost reply finds its changes made, and succeeds too.
    """
    table = class_mapper(type(row))
    key = {column.name: getattr(row, column.name) for column in table.primary_key}
    values: dict[Any, Any] = {**changes, "version": table.c.version + 1}
    saved = db.query(table).filter_by(**key, version=base_version).update(values, synchronize_session=False)
    db.refresh(row)
    return bool(saved) or all(getattr(row, name) == value for name, value in changes.items())
