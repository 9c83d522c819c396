"""`flexgait user`."""

import sys
from typing import Annotated

import typer

from flexgait_server.auth.roles import Role
from flexgait_server.cli._options import Data, DatabaseUrl
from flexgait_server.kit.settings import settings_for

command = typer.Typer(help="Add a user, or set a password.")

Name = Annotated[str, typer.Argument(metavar="NAME", help="The name with which the user signs in.")]


def _read_password() -> str:
    if sys.stdin.isatty():
        return str(typer.prompt("Password", hide_input=True, confirmation_prompt=True))
    return sys.stdin.readline().rstrip("\r\n")


@command.command()
def add(
    name: Name,
    role: Annotated[Role, typer.Option(help="What the user may do.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from flexgait_server.audit import service as audit
    from flexgait_server.auth.users import add_user
    from flexgait_server.store.database import Store

    password = _read_password()
    with Store(settings_for(data, database_url)) as store, store.transaction() as db:
        user = add_user(db, name, role, password)
        audit.record(db, None, "user.add", user_id=user.id, role=role)
    print(f"Added {user.name} as {role}.")


@command.command()
def password(name: Name, data: Data = None, database_url: DatabaseUrl = None) -> None:
    """Set a forgotten password, and sign that user out of every browser."""
    from flexgait_server.audit import service as audit
    from flexgait_server.auth import credentials, users
    from flexgait_server.store.database import Store

    with Store(settings_for(data, database_url)) as store, store.transaction() as db:
        user = users.user_named(db, name)
        users.set_password(user, _read_password())
        credentials.sign_out_everywhere(db, user)
        audit.record(db, None, "user.change", user_id=user.id, new_password=True)
    print(f"Set the password of {user.name}.")
