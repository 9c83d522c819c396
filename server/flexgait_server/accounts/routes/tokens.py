"""API tokens. Users manage their own; an admin sees and revokes everyone's."""

from datetime import datetime, timedelta

from fastapi import APIRouter
from pydantic import BaseModel, Field
from sqlalchemy import select

from flexgait_server.api.deps import Db, fetch
from flexgait_server.api.schemas import Id, Input, Line, PathId, view_of
from flexgait_server.audit import service as audit
from flexgait_server.auth import credentials
from flexgait_server.auth.access import SignedIn
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import Credential, User
from flexgait_server.kit.errors import Forbidden, NotFound

router = APIRouter(prefix="/api/tokens", tags=["users"])


class NewToken(Input):
    label: Line
    user_id: Id | None = Field(None, description="An admin may issue a token for another user.")
    expires_in_days: int | None = Field(None, ge=1, le=3650)


class TokenView(BaseModel):
    id: int
    user_id: int
    user_name: str
    label: str
    created_at: datetime
    expires_at: datetime | None
    last_used_at: datetime | None


class IssuedToken(TokenView):
    token: str = Field(description="Shown this once.")


@router.get("")
def list_tokens(user: SignedIn, db: Db) -> list[TokenView]:
    query = select(Credential).filter_by(kind="token").order_by(Credential.id.desc())
    tokens = db.scalars(query if user.role == Role.ADMIN else query.filter_by(user_id=user.id))
    return [view_of(TokenView, token, user_name=token.user.name) for token in tokens]


@router.post("", status_code=201)
def issue_token(user: SignedIn, body: NewToken, db: Db) -> IssuedToken:
    if body.user_id not in (None, user.id) and user.role != Role.ADMIN:
        raise Forbidden("Only an admin can issue a token for another user.")
    owner = fetch(db, User, body.user_id or user.id, "user")
    lasts = timedelta(days=body.expires_in_days) if body.expires_in_days else None
    token, secret = credentials.issue(db, owner, "token", body.label, lasts)
    audit.record(db, user, "token.issue", token_id=token.id, user_id=owner.id)
    return view_of(IssuedToken, token, user_name=owner.name, token=secret)


@router.delete("/{token_id}", status_code=204)
def revoke_token(user: SignedIn, token_id: PathId, db: Db) -> None:
    """Its open streams close."""
    token = db.get(Credential, token_id)
    if token is None or token.kind != "token" or (token.user_id != user.id and user.role != Role.ADMIN):
        raise NotFound(f"There is no token {token_id}.")
    audit.record(db, user, "token.revoke", token_id=token.id, user_id=token.user_id)
    credentials.revoke(db, token.id)
