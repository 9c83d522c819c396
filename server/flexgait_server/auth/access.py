"""Who is asking, and whether their role allows it. Every route takes one of the annotations at the end."""

import hmac
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import timedelta
from typing import Annotated

from fastapi import Depends
from sqlalchemy.orm import Session
from starlette.requests import HTTPConnection

from flexgait_server.auth import credentials
from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import Credential
from flexgait_server.kit.errors import Forbidden, NotSignedIn
from flexgait_server.kit.settings import Settings
from flexgait_server.store.base import now
from flexgait_server.store.database import AWAY, Store

SAFE_METHODS = ("GET", "HEAD", "OPTIONS")
UNATTENDED_HEADER = "Flexgait-Unattended"
"""On what a page asks by itself, which must not keep its user signed in."""

_NOTE_USE_EVERY = timedelta(minutes=1)


@dataclass(frozen=True)
class Principal:
    """A signed-in user. `csrf_token` is empty for one who came with an API token."""

    id: int
    name: str
    role: Role
    credential_id: int
    csrf_token: str = field(default="", repr=False)

    @property
    def sees_names(self) -> bool:
        """Whether patients' names and clinical notes may be shown to this user."""
        return self.role in (Role.PHYSIOTHERAPIST, Role.ADMIN)


def principal(credential: Credential, secret: str) -> Principal:
    """The holder of a credential. The CSRF token derives from the cookie, which no other site can read."""
    csrf_token = credentials.digest(f"csrf {secret}") if credential.kind == "cookie" else ""
    user = credential.user
    return Principal(user.id, user.name, Role(user.role), credential.id, csrf_token)


def cookie_name(connection: HTTPConnection) -> str:
    """Browsers share cookies between ports: without the port, a demo would sign its user out elsewhere."""
    port = connection.headers.get("host", "").rpartition(":")[2]
    return f"flexgait_{port}" if port.isdecimal() else "flexgait"


def address_of(connection: HTTPConnection) -> str:
    return connection.client.host if connection.client else ""


def bearer_token(connection: HTTPConnection) -> str | None:
    scheme, _, token = connection.headers.get("authorization", "").partition(" ")
    return token.strip() if scheme.lower() == "bearer" else None


def _note_use(db: Session, credential: Credential) -> None:
    if credential.last_used_at is None or now() - credential.last_used_at > _NOTE_USE_EVERY:
        with suppress(*AWAY):  # a full disk must not sign anyone out
            db.query(Credential).filter_by(id=credential.id).update({"last_used_at": now()})
            db.commit()
        db.rollback()


def visitor(connection: HTTPConnection) -> Principal | None:
    """The user whose token or cookie came with this request, if it is valid now."""
    store: Store = connection.app.state.store
    settings: Settings = connection.app.state.settings
    token = bearer_token(connection)
    secret = connection.cookies.get(cookie_name(connection)) if token is None else token
    if not secret:
        return None
    with store.transaction() as db:
        credential = credentials.find(db, "cookie" if token is None else "token", secret)
        if credential is None:
            return None
        idle = now() - (credential.last_used_at or credential.created_at)
        if token is None and idle > settings.sign_in_idles:
            return None
        found = principal(credential, secret)
        if UNATTENDED_HEADER not in connection.headers:
            _note_use(db, credential)
        return found


class Gate:
    """A dependency that says who may use a route. The test that walks every route looks for one.

    A route for callers who are not users subclasses it, with no roles, and checks its own credential.
    """

    roles: tuple[Role, ...] = ()
    public = False


class Public(Gate):
    """Lets everybody in, and asks nothing of the database."""

    public = True

    async def __call__(self) -> None:
        return None


class Requires(Gate):
    """Lets these roles in, and tells `audit.viewings` what they look at.

    A browser must also prove, to change anything, that the page is ours.
    """

    def __init__(self, *roles: Role) -> None:
        self.roles = roles

    def __call__(self, connection: HTTPConnection) -> Principal:
        user = visitor(connection)
        if user is None:
            raise NotSignedIn("Sign in, or send an API token.")
        only_reads = connection.scope.get("method", "GET") in SAFE_METHODS
        if user.csrf_token and not only_reads:
            sent = connection.headers.get("x-csrf-token", "")
            if not hmac.compare_digest(sent.encode(), user.csrf_token.encode()):
                raise Forbidden("This page is out of date: its CSRF token is wrong. Reload it.")
        if user.role not in self.roles:
            raise Forbidden(f"This needs the role of {' or '.join(self.roles)}.")
        if only_reads and connection.scope["path"].startswith("/api/"):
            connection.app.state.viewings.note_path(user, connection.path_params)
        return user


async def _identify(
    _: Annotated[None, Depends(Public())], user: Annotated[Principal | None, Depends(visitor)]
) -> Principal | None:
    return user


Anyone = Annotated[None, Depends(Public())]
Visitor = Annotated[Principal | None, Depends(_identify)]
SignedIn = Annotated[Principal, Depends(Requires(*Role))]
Clinician = Annotated[Principal, Depends(Requires(Role.PHYSIOTHERAPIST, Role.ADMIN))]
Physiotherapist = Annotated[Principal, Depends(Requires(Role.PHYSIOTHERAPIST))]
Engineer = Annotated[Principal, Depends(Requires(Role.ENGINEER, Role.ADMIN))]
Admin = Annotated[Principal, Depends(Requires(Role.ADMIN))]
