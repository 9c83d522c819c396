"""Cookies, API tokens and one-time links: random secrets of which the database keeps only a hash."""

import hashlib
import secrets
from datetime import timedelta
from typing import Literal

from sqlalchemy import delete, select
from sqlalchemy.orm import Session

from flexgait_server.auth.tables import Credential, User
from flexgait_server.store.base import now

Kind = Literal["cookie", "token", "link"]

LINK_LASTS = timedelta(hours=24)


def digest(secret: str) -> str:
    """What is stored of a secret. Its 256 random bits make a slow hash needless."""
    return hashlib.sha256(secret.encode(errors="replace")).hexdigest()


def issue(
    db: Session, user: User, kind: Kind, label: str = "", lasts: timedelta | None = None
) -> tuple[Credential, str]:
    """A new credential and its secret, which cannot be had again."""
    db.execute(delete(Credential).where(Credential.expires_at < now()))
    secret = f"fg_{secrets.token_urlsafe(32)}"
    expires_at = now() + lasts if lasts else None
    credential = Credential(user=user, kind=kind, digest=digest(secret), label=label, expires_at=expires_at)
    db.add(credential)
    db.flush()
    return credential, secret


def issue_link(db: Session, user: User, page: str) -> str:
    """The path of a link that signs this user in, once, and opens `page`."""
    return f"/link/{issue(db, user, 'link', page, LINK_LASTS)[1]}"


def find(db: Session, kind: Kind, secret: str) -> Credential | None:
    """The credential with this secret, unless it has expired or its user is disabled."""
    found = db.scalar(select(Credential).where(Credential.digest == digest(secret), Credential.kind == kind))
    if found is None or found.user.disabled or (found.expires_at and found.expires_at <= now()):
        return None
    return found


def revoke(db: Session, credential_id: int) -> bool:
    """Delete a credential. Of two requests that race to do so, one gets True."""
    deletion = delete(Credential).where(Credential.id == credential_id).returning(Credential.id)
    return db.scalar(deletion) is not None


def sign_out_everywhere(db: Session, user: User, but: int | None = None) -> None:
    """End the user's browser sign-ins and links, but for one. Their API tokens stay."""
    theirs = (Credential.user_id == user.id, Credential.kind != "token", Credential.id != but)
    db.execute(delete(Credential).where(*theirs))
