"""Users, for an admin."""

from datetime import datetime

from fastapi import APIRouter
from pydantic import BaseModel
from sqlalchemy import select

from flexgait_server import audit
from flexgait_server.access import Admin
from flexgait_server.deps import Db, fetch
from flexgait_server.errors import Conflict
from flexgait_server.roles import Role
from flexgait_server.schemas import Input, Line, PathId
from flexgait_server.security import credentials, users
from flexgait_server.store.tables.accounts import User

router = APIRouter(prefix="/api/users", tags=["users"])


class NewUser(Input):
    name: Line
    role: Role
    password: str


class UserChange(Input):
    """Only what is given changes. A new password, or disabling, signs the user out of every browser."""

    role: Role | None = None
    disabled: bool | None = None
    password: str | None = None


class UserView(BaseModel, from_attributes=True):
    id: int
    name: str
    role: Role
    disabled: bool
    created_at: datetime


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
    user = fetch(db, User, user_id, "user")
    if user.id == admin.id and (body.disabled or body.role not in (None, Role.ADMIN)):
        raise Conflict("You cannot take away your own access. Ask another admin.")
    if body.password is not None:
        users.set_password(user, body.password)
    user.role = body.role or user.role
    user.disabled = user.disabled if body.disabled is None else body.disabled
    if body.password is not None or body.disabled:
        credentials.sign_out_everywhere(db, user, but=admin.credential_id)
    changes = body.model_dump(exclude_none=True, exclude={"password"})
    audit.record(db, admin, "user.change", user_id=user.id, new_password=body.password is not None, **changes)
    return UserView.model_validate(user)
