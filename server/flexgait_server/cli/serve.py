"""`flexgait serve`."""

from typing import Annotated

import typer

from flexgait_server.cli._options import Data, DatabaseUrl, Host, Port
from flexgait_server.kit.settings import MAX_SESSIONS, settings_for


def command(
    host: Host = "127.0.0.1",
    port: Port = 8000,
    data: Data = None,
    database_url: DatabaseUrl = None,
    allowed_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            envvar="FLEXGAIT_ALLOWED_HOSTS",
            help="A name by which browsers reach this server. Repeatable.",
        ),
    ] = None,
    time_zone: Annotated[
        str | None,
        typer.Option(
            metavar="ZONE",
            envvar="FLEXGAIT_TIME_ZONE",
            help="The clinic's, such as Europe/Paris.  [default: this machine's]",
        ),
    ] = None,
    max_sessions: Annotated[
        int,
        typer.Option(
            min=1, metavar="N", envvar="FLEXGAIT_MAX_SESSIONS", help="How many sessions may run at once."
        ),
    ] = MAX_SESSIONS,
) -> None:
    """Run the server."""
    from sqlalchemy import select

    from flexgait_server import serving
    from flexgait_server.app import create_app
    from flexgait_server.auth.tables import User
    from flexgait_server.kit.log import log_to_stderr

    settings = settings_for(
        data, database_url, time_zone, allowed_hosts=tuple(allowed_host or ()), max_sessions=max_sessions
    )
    log_to_stderr()
    with serving.listen(host, port) as listener, serving.claim(settings) as store:

        def ready() -> None:
            print(f"Flexgait is at {serving.url_of(listener)}, with its data in {settings.data}", flush=True)
            if store.call(lambda db: db.scalar(select(User.id).limit(1))) is None:
                print("Nobody can sign in yet. Run: flexgait user add NAME --role admin", flush=True)

        serving.Server(create_app(settings, store), settings, ready).serve_until_signal(listener)
