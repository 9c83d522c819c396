"""Act outside the database only once a transaction has committed."""

from collections.abc import Callable

from sqlalchemy import event
from sqlalchemy.orm import Session, SessionTransaction


def after_commit(db: Session, action: Callable[[], object]) -> None:
    """Do something, such as telling viewers, only if and when this transaction commits."""
    db.connection()  # begins the transaction, if nothing has yet
    db.info.setdefault("after_commit", []).append((db.get_nested_transaction(), action))


@event.listens_for(Session, "after_commit")
def _act(db: Session) -> None:
    if not db.in_nested_transaction():
        for _, action in db.info.pop("after_commit", ()):
            action()


@event.listens_for(Session, "after_soft_rollback")
def _forget(db: Session, undone: SessionTransaction) -> None:
    waiting = db.info.get("after_commit", ())
    db.info["after_commit"] = [entry for entry in waiting if undone.parent and entry[0] is not undone]
