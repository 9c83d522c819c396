"""Long lists, a page at a time."""

from collections.abc import Sequence
from typing import TypeVar

from fastapi import Response
from sqlalchemy import Select, func, select
from sqlalchemy.orm import Session

TOTAL_HEADER = "X-Total-Count"

Row = TypeVar("Row")


def page_of(db: Session, response: Response, query: Select[Row], limit: int, offset: int) -> Sequence[Row]:
    """One page of an ordered query. The response's header says how many rows there are in all."""
    count = select(func.count()).select_from(query.order_by(None).subquery())
    response.headers[TOTAL_HEADER] = str(db.scalar(count))
    return db.scalars(query.limit(limit).offset(offset)).all()
