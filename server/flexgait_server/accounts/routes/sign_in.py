"""Signing in and out, and one's own password."""

import logging
from typing import Annotated

from fastapi import APIRouter, Request, Response
from fastapi.responses import RedirectResponse
from pydantic import BaseModel, Field
from sqlalchemy.orm import Session

from flexgait_server.api.deps import Db, SettingsDep, fetch
from flexgait_server.api.schemas import Input, Line
from flexgait_server.audit import service as audit
from flexgait_server.auth import access, credentials, users
from flexgait_server.auth.access import Anyone, Principal, SignedIn, Visitor
from flexgait_server.auth.rates import ThrottleDep
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import User
from flexgait_server.kit.errors import Forbidden, NotFound, NotSignedIn
from flexgait_server.kit.settings import Settings
from flexgait_server.site.page import Page
from flexgait_server.site.render import render

router = APIRouter(tags=["sign-in"])
logger = logging.getLogger(__name__)

Password = Annotated[str, Field(max_length=users.MAX_PASSWORD_LENGTH)]


class SignIn(Input):
    name: Line
    password: Password


class PasswordChange(Input):
    current_password: Password
    new_password: Password


class Me(BaseModel, from_attributes=True):
    """`csrf_token` goes in the header X-CSRF-Token. It is empty with an API token, which needs none."""

    id: int
    name: str
    role: Role
    csrf_token: str


def _set_cookie(
    db: Session, settings: Settings, user: User, request: Request, response: Response
) -> Principal:
    lasts = settings.sign_in_lasts
    credential, secret = credentials.issue(db, user, "cookie", lasts=lasts)
    if earlier := credentials.find(db, "cookie", request.cookies.get(access.cookie_name(request), "")):
        credentials.revoke(db, earlier.id)
    secure = request.scope["scheme"] == "https"
    max_age = int(lasts.total_seconds())
    response.set_cookie(
        access.cookie_name(request), secret, max_age, httponly=True, samesite="lax", secure=secure
    )
    audit.record(db, user, "user.sign_in")
    return access.principal(credential, secret)


@router.post("/api/auth/sign-in")
def sign_in(
    _: Anyone,
    body: SignIn,
    db: Db,
    settings: SettingsDep,
    throttle: ThrottleDep,
    request: Request,
    response: Response,
) -> Me:
    address = access.address_of(request)
    throttle.attempt(body.name, address)
    user = users.find_user(db, body.name)
    if not users.password_opens(user, body.password) or user is None:
        logger.warning("A sign-in from %s failed.", address)
        raise NotSignedIn("The name or the password is wrong.")
    throttle.succeeded(body.name, address)
    return Me.model_validate(_set_cookie(db, settings, user, request, response))


@router.post("/api/auth/sign-out", status_code=204)
def sign_out(user: SignedIn, db: Db, request: Request, response: Response) -> None:
    """Ends this browser's sign-in, and closes its streams. An API token is left as it is."""
    if user.csrf_token:
        credentials.revoke(db, user.credential_id)
        response.delete_cookie(access.cookie_name(request))


@router.get("/api/auth/me")
def me(user: SignedIn) -> Me:
    return Me.model_validate(user)


@router.post("/api/auth/password", status_code=204)
def change_password(
    user: SignedIn, body: PasswordChange, db: Db, throttle: ThrottleDep, request: Request
) -> None:
    """Signs the user out of every other browser."""
    throttle.attempt(user.name, access.address_of(request))
    row = fetch(db, User, user.id, "user")
    if not users.password_opens(row, body.current_password):
        raise Forbidden("The current password is wrong.")
    throttle.succeeded(user.name, access.address_of(request))
    users.set_password(row, body.new_password)
    credentials.sign_out_everywhere(db, row, but=user.credential_id)
    audit.record(db, user, "user.password")


@router.get("/link/{secret}", include_in_schema=False)
def follow_link(
    visitor: Visitor, secret: str, db: Db, settings: SettingsDep, request: Request
) -> RedirectResponse:
    link = credentials.find(db, "link", secret)
    if link is None or not credentials.revoke(db, link.id):
        if visitor:
            return RedirectResponse("/", 303)
        raise NotFound(
            "This link has been used, or has expired. Sign in, or start the demo again for a new one."
        )
    response = RedirectResponse(link.label, 303)
    _set_cookie(db, settings, link.user, request, response)
    return response


@router.get("/sign-in", include_in_schema=False)
def sign_in_page(request: Request, user: Visitor) -> Response:
    """The one page that needs no sign-in."""
    return render(request, user, Page("/sign-in", "Sign in", "accounts/sign-in.html"))
