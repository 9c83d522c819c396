"""`flexgait demo`."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.auth.roles import Role
from flexgait_server.cli._options import Host
from flexgait_server.kit.settings import default_data, settings_for


def command(
    host: Host = "127.0.0.1",
    port: Annotated[
        int | None,
        typer.Option(min=0, max=65535, metavar="N", help="[default: 8000, or a free one if that is taken]"),
    ] = None,
    data: Annotated[
        Path | None,
        typer.Option(
            metavar="DIR", help="The demo's own directory.  [default: ~/.local/share/flexgait-demo]"
        ),
    ] = None,
) -> None:
    """Watch a simulated patient walk, with no set-up."""
    import logging

    from flexgait_server import serving
    from flexgait_server.app import create_app
    from flexgait_server.demo import setup as demo
    from flexgait_server.kit.log import log_to_stderr

    settings = settings_for(data or default_data("flexgait-demo"))
    demo.mark_as_demo(settings.data)
    log_to_stderr(logging.WARNING)
    listener = serving.listen(host, 8000 if port is None else port, or_any_port=port is None)
    with listener, serving.claim(settings) as store:
        app = create_app(settings, store)

        def ready() -> None:
            url, links = serving.url_of(listener), demo.start(store, app.state.sessions, app.state.chores)
            # Two names for this machine give one browser two sets of cookies: both roles can be open at once.
            other_url = url.replace("//127.0.0.1:", "//localhost:")
            print(
                "A simulated, fictional patient is walking. Each link signs you in once:\n\n"
                f"  physiotherapist  {url}{links[Role.PHYSIOTHERAPIST]}\n"
                f"  engineer         {other_url}{links[Role.ENGINEER]}\n\n"
                f"The demo keeps its data in {settings.data}. Ctrl-C ends it.",
                flush=True,
            )

        serving.Server(app, settings, ready).serve_until_signal(listener)
