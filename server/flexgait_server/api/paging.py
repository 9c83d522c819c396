"""Long lists, a page at a time."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Annotated, TypeVar

from fastapi import Depends, Response
from sqlalchemy import Select, func, select

from flexgait_server.api.deps import Db
from flexgait_server.api.schemas import Limit, Offset

TOTAL_HEADER = "X-Total-Count"

Row = TypeVar("Row")


@dataclass(frozen=True)
class _Paging:
    db: Db
    response: Response
    limit: Limit = 100
    offset: Offset = 0

    def of(self, query: Select[Row]) -> Sequence[Row]:
        """One page of an ordered query. The response's header says how many rows there are in all."""
        count = select(func.count()).select_from(query.order_by(None).subquery())
        self.response.headers[TOTAL_HEADER] = str(self.db.scalar(count))
        return self.db.scalars(query.limit(self.limit).offset(self.offset)).all()


Paging = Annotated[_Paging, Depends()]
