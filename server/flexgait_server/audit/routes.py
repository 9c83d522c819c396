"""Reading the audit log."""

from datetime import datetime

from fastapi import APIRouter, Response
from pydantic import BaseModel
from sqlalchemy import select

from flexgait_server.api.deps import Db
from flexgait_server.api.paging import page_of
from flexgait_server.api.schemas import Id, Limit, Line, Offset
from flexgait_server.audit.tables import AuditEntry
from flexgait_server.auth.access import Admin
from flexgait_server.kit.jsonable import Json

router = APIRouter(tags=["users"])


class AuditView(BaseModel, from_attributes=True):
    id: int
    created_at: datetime
    user_id: int | None
    user_name: str | None
    action: str
    patient_id: int | None
    session_id: int | None
    details: Json


@router.get("/api/audit")
def list_audit(
    _: Admin,
    db: Db,
    response: Response,
    patient_id: Id | None = None,
    user_id: Id | None = None,
    action: Line | None = None,
    limit: Limit = 100,
    offset: Offset = 0,
) -> list[AuditView]:
    """Newest first. `action` matches by its beginning: `user.` gives all that concerns users."""
    filters = {name: value for name, value in (("patient_id", patient_id), ("user_id", user_id)) if value}
    query = (
        select(AuditEntry)
        .filter_by(**filters)
        .where(AuditEntry.action.startswith(action or "", autoescape=True))
    )
    entries = page_of(db, response, query.order_by(AuditEntry.id.desc()), limit, offset)
    return [AuditView.model_validate(entry) for entry in entries]
