"""Users, for an admin."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import func, select, update
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.schemas import Input, Line, PathId
from flexgait_server.audit import service as audit
from flexgait_server.auth import credentials, users
from flexgait_server.auth.access import Admin
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import User
from flexgait_server.kit.errors import Conflict, Forbidden

router = APIRouter(prefix="/api/users", tags=["users"])


class NewUser(Input):
    name: Line
    role: Role
    password: str


class Access(Input):
    role: Role | None = None
    disabled: bool | None = None


class UserChange(Access):
    """Only what is given changes. A new password, or disabling, signs the user out of every browser."""

    password: str | None = None
    base: Access = Field(Access(), description="What you saw. If it is no longer so, nothing changes.")


class UserView(BaseModel, from_attributes=True):
    id: int
    name: str
    role: Role
    disabled: bool
    created_at: datetime


def _take_turn(db: Session, admin_id: int) -> None:
    """Changes of users wait for each other, so that two admins cannot each remove the other."""
    first = select(func.min(User.id)).scalar_subquery()
    db.execute(update(User).where(User.id == first).values(role=User.role))
    admin = db.get_one(User, admin_id, populate_existing=True)
    if admin.disabled or admin.role != Role.ADMIN:
        raise Forbidden("Another admin has just taken away your access.")


@router.get("")
def list_users(_: Admin, db: Db) -> list[UserView]:
    return [UserView.model_validate(user) for user in db.scalars(select(User).order_by(User.folded_name))]


@router.post("", status_code=201)
def add_user(admin: Admin, body: NewUser, db: Db) -> UserView:
    user = users.add_user(db, body.name, body.role, body.password)
    audit.record(db, admin, "user.add", user_id=user.id, role=user.role)
    return UserView.model_validate(user)


@router.patch("/{user_id}")
def change_user(admin: Admin, user_id: PathId, body: UserChange, db: Db) -> UserView:
    """A disabled user's tokens stop working, and their streams close."""
    _take_turn(db, admin.id)
    user = fetch(db, User, user_id, "user")
    if any(getattr(user, name) != seen for name, seen in body.base.model_dump(exclude_none=True).items()):
        raise Conflict("Someone else has changed this user.", current=UserView.model_validate(user))
    if user.id == admin.id and (body.disabled or body.role not in (None, Role.ADMIN)):
        raise Conflict("You cannot take away your own access. Ask another admin.")
    if body.password is not None:
        users.set_password(user, body.password)
    user.role = body.role or user.role
    user.disabled = user.disabled if body.disabled is None else body.disabled
    if body.password is not None or body.disabled:
        credentials.sign_out_everywhere(db, user, but=admin.credential_id)
    changes = body.model_dump(exclude_none=True, exclude={"password", "base"})
    audit.record(db, admin, "user.change", user_id=user.id, new_password=body.password is not None, **changes)
    return UserView.model_validate(user)
