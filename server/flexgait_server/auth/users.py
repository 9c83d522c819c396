"""Users and their passwords."""

import secrets
import threading
import unicodedata
from functools import cache

from argon2 import PasswordHasher
from argon2.exceptions import VerificationError
from sqlalchemy import select
from sqlalchemy.orm import Session

from flexgait_server.auth.roles import Role
from flexgait_server.auth.tables import User
from flexgait_server.kit.errors import Conflict, NotFound, Refusal

MIN_PASSWORD_LENGTH = 8
MAX_PASSWORD_LENGTH = 1024
MAX_NAME_LENGTH = 100

_hasher = PasswordHasher()
_hashing = threading.Semaphore(2)  # each hash takes 64 MB


def fold(name: str) -> str:
    """The form in which two names that a person would call the same are equal."""
    return unicodedata.normalize("NFKC", name).strip().casefold()


def find_user(db: Session, name: str) -> User | None:
    return db.scalar(select(User).where(User.folded_name == fold(name))) if name.isprintable() else None


def user_named(db: Session, name: str) -> User:
    if (user := find_user(db, name)) is None:
        raise NotFound(f"There is no user named {name!r}. Add one with `flexgait user add`.")
    return user


def add_user(db: Session, name: str, role: Role, password: str | None) -> User:
    """Add a user. One without a password signs in by link or token only."""
    name = name.strip()
    if not (0 < len(name) <= MAX_NAME_LENGTH and name.isprintable()):
        raise Refusal(f"A user's name must have 1 to {MAX_NAME_LENGTH} printable characters.")
    if find_user(db, name):
        raise Conflict(f"There is already a user named {name!r}.")
    user = User(name=name, folded_name=fold(name), role=role)
    if password is not None:
        set_password(user, password)
    db.add(user)
    db.flush()
    return user


def _encoded(password: str) -> bytes:
    return unicodedata.normalize("NFKC", password).encode(errors="surrogatepass")


def set_password(user: User, password: str) -> None:
    if not MIN_PASSWORD_LENGTH <= len(password) <= MAX_PASSWORD_LENGTH:
        raise Refusal(f"A password must have {MIN_PASSWORD_LENGTH} to {MAX_PASSWORD_LENGTH} characters.")
    with _hashing:
        user.password_hash = _hasher.hash(_encoded(password))


@cache
def _decoy() -> str:
    return _hasher.hash(secrets.token_bytes())


def password_opens(user: User | None, password: str) -> bool:
    """Whether this user may sign in with this password. It takes as long for a user who does not exist."""
    stored = user.password_hash if user and not user.disabled else None
    with _hashing:
        try:
            return _hasher.verify(stored or _decoy(), _encoded(password))
        except VerificationError:
            return False
