"""The `flexgait` command.

Each command is a module of this package, named in `COMMANDS`. It defines `command`: a function, or a
`typer.Typer` for a command that has subcommands. It imports anything heavy inside the function, so that its
`--help` is quick.
"""

import io
import sys
from collections.abc import Iterable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING

from flexgait.errors import FlexgaitError

if TYPE_CHECKING:
    import typer

__all__ = ["main"]

COMMANDS = {
    "demo": "Watch a simulated patient walk, with no set-up.",
    "analyze": "Estimate deformations, toe error, CoP and DCM over a log.",
    "compare": "Run several observers over a log, and plot them.",
    "convert": "Write a log in Flexgait's names and SI units.",
    "mapping": "Show how a log would be read, and draft a mapping file.",
    "robot": "Draft a robot's profile, or check one.",
    "com": "Find the centre of mass in a gait laboratory's trial.",
    "simulate": "Walk the built-in exoskeleton, or your robot, in simulation.",
    "tune": "Find gains on which a robot walks, from its model.",
    "plan": "Plan a gait by optimal control, and check it.",
    "export-c": "Write the controller as a C library, for a real-time loop.",
    "bench": "Time the estimator, the controller and the simulator.",
    "serve": "Run the server.",
    "user": "Add a user, or set a password.",
    "token": "Print a new API token.",
    "send": "Play a log to a server as a robot would.",
    "backup": "Save the database and every recording in one file.",
    "restore": "Verify a backup, and restore it.",
}

# Written out, since importing Typer takes several times as long as Python takes to start.
_OVERVIEW = """\
Usage: flexgait [OPTIONS] COMMAND [ARGS]...

  Estimate, compensate, watch and tune the bending of a self-balancing
  exoskeleton. `flexgait COMMAND --help` explains a command.

Options:
  --version  Print the version.
  --help     Show this message and exit.

Commands:
""" + "\n".join(f"  {name:10}{summary}" for name, summary in COMMANDS.items())


def build(names: Iterable[str] = COMMANDS) -> "typer.Typer":
    """The application with these commands."""
    import typer

    from flexgait_server.cli._options import root

    # Plain help: importing Rich would double the time that `--help` takes.
    app = typer.Typer(
        no_args_is_help=True, add_completion=False, rich_markup_mode=None, pretty_exceptions_enable=False
    )
    app.callback()(root)
    for name in names:
        command = import_module(f"{__name__}.{name.replace('-', '_')}").command
        if isinstance(command, typer.Typer):
            app.add_typer(command, name=name, no_args_is_help=True, short_help=COMMANDS[name])
        else:
            app.command(name, short_help=COMMANDS[name])(command)
    return app


def main(arguments: Sequence[str] | None = None) -> None:
    """Run a command and exit. What the user can put right gives one message and exit status 1."""
    arguments = list(sys.argv[1:] if arguments is None else arguments)
    if isinstance(sys.stdout, io.TextIOWrapper):
        sys.stdout.reconfigure(errors="backslashreplace")  # a name may have letters that the terminal lacks
    if arguments == ["--help"]:
        print(_OVERVIEW)
        sys.exit(0)
    try:
        build(COMMANDS.keys() & arguments[:1] or COMMANDS)(args=arguments, prog_name="flexgait")
    except FlexgaitError as error:
        sys.exit(f"Error: {error}")
    except OSError as error:
        where = f": {error.filename}" if error.filename else ""
        sys.exit(f"Error: {error.strerror or error}{where}")
