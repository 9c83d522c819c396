"""`flexgait token`."""

from typing import Annotated

import typer

from flexgait_server.cli._options import Data, DatabaseUrl
from flexgait_server.kit.settings import settings_for


def command(
    name: Annotated[str, typer.Argument(metavar="NAME", help="The user whom the token acts for.")],
    data: Data = None,
    database_url: DatabaseUrl = None,
    label: Annotated[
        str, typer.Option(help="What it is for, as the list of tokens shows it.")
    ] = "command line",
) -> None:
    """Print a new API token. It cannot be shown again."""
    from flexgait_server.audit import service as audit
    from flexgait_server.auth import credentials, users
    from flexgait_server.kit.errors import Conflict
    from flexgait_server.store.database import Store

    with Store(settings_for(data, database_url)) as store, store.transaction() as db:
        user = users.user_named(db, name)
        if user.disabled:
            raise Conflict(f"The user {user.name!r} is disabled.")
        token, secret = credentials.issue(db, user, "token", label)
        audit.record(db, None, "token.issue", token_id=token.id, user_id=user.id)
    print(secret)
