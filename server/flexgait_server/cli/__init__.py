"""The `flexgait` command.

Each module of this package is one command, named after its file. It defines `command`: a function,
or a `typer.Typer` for a command that has subcommands. All are imported for `--help`, so they import
anything heavy inside the function.
"""

import sys
from collections.abc import Sequence
from typing import Annotated

import typer

from flexgait.errors import FlexgaitError
from flexgait_server.discovery import modules_of

__all__ = ["main"]


def _print_version(asked: bool) -> None:
    if asked:
        from flexgait_server.version import version

        print(f"flexgait {version()}")
        raise typer.Exit


def _root(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
) -> None:
    """Estimate, compensate, watch and tune the bending of a self-balancing exoskeleton."""


def build() -> typer.Typer:
    """The application with every command."""
    # Plain help: importing Rich would double the time that `--help` takes.
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(_root)
    for module in modules_of(__name__):
        name = module.__name__.rpartition(".")[2].replace("_", "-")
        if isinstance(module.command, typer.Typer):
            app.add_typer(module.command, name=name, no_args_is_help=True)
        else:
            app.command(name)(module.command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. What the user can put right gives one message and exit status 1."""
    try:
        build()(args=arguments, prog_name="flexgait")
    except FlexgaitError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        where = f": {error.filename}" if error.filename else ""
        sys.exit(f"Error: {error.strerror or error}{where}")
