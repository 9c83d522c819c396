"""Options that several commands share."""

from pathlib import Path
from typing import Annotated

import typer

Data = Annotated[
    Path | None,
    typer.Option(
        "--data",
        metavar="DIR",
        envvar="FLEXGAIT_HOME",
        help="The data directory.  [default: ~/.local/share/flexgait]",
    ),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        "--database-url",
        metavar="URL",
        envvar="FLEXGAIT_DATABASE_URL",
        help="postgresql://USER:PASSWORD@HOST/NAME  [default: SQLite in the data directory]",
    ),
]
Host = Annotated[str, typer.Option(metavar="H", help="The address to listen on; 0.0.0.0 for every network.")]
Port = Annotated[
    int, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on; 0 for any free one.")
]


def _print_version(asked: bool) -> None:
    if asked:
        from flexgait_server.kit.version import version

        print(f"flexgait {version()}")
        raise typer.Exit


def root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Estimate, compensate, watch and tune the bending of a self-balancing exoskeleton."""
