"""Counts the commits that change each table, so that a page can ask cheaply whether to fetch again."""

import itertools
import secrets

from sqlalchemy import event
from sqlalchemy.orm import ORMExecuteState, Session

_WRITTEN = "tables written"


class Revisions:
    """Of this process's writes. A revision never comes back, not even after a restart."""

    def __init__(self) -> None:
        self._run, self._commits = secrets.token_hex(4), itertools.count(1)
        self._by_table: dict[str, int] = {}

    def of(self, tables: list[str]) -> str:
        return f"{self._run}.{max((self._by_table.get(table, 0) for table in tables), default=0)}"

    def follow(self, sessions: object) -> None:
        """Count the commits of the sessions that this `sessionmaker` gives."""
        event.listen(sessions, "after_flush", _note_flush)
        event.listen(sessions, "do_orm_execute", _note_statement)
        event.listen(sessions, "after_commit", self._count)

    def _count(self, db: Session) -> None:
        if not db.in_nested_transaction():
            for table in db.info.pop(_WRITTEN, ()):
                self._by_table[table] = next(self._commits)


def _note_flush(db: Session, _: object) -> None:
    db.info.setdefault(_WRITTEN, set()).update(row.__tablename__ for row in (*db.new, *db.dirty, *db.deleted))


def _note_statement(execution: ORMExecuteState) -> None:
    if not execution.is_select and execution.bind_mapper:
        execution.session.info.setdefault(_WRITTEN, set()).add(execution.bind_mapper.class_.__tablename__)
