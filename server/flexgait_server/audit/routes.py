"""Reading the audit log."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy import select

from flexgait_server.api.paging import Paging
from flexgait_server.api.schemas import Id, Line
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
    page: Paging,
    patient_id: Id | None = None,
    user_id: Id | None = None,
    action: Line | None = None,
) -> list[AuditView]:
    """Newest first. `action` matches by its beginning: `user.` gives all that concerns users."""
    filters = {name: value for name, value in (("patient_id", patient_id), ("user_id", user_id)) if value}
    query = select(AuditEntry).filter_by(**filters).order_by(AuditEntry.id.desc())
    entries = page.of(query.where(AuditEntry.action.startswith(action or "", autoescape=True)))
    return [AuditView.model_validate(entry) for entry in entries]
