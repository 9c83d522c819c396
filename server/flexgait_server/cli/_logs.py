"""What the commands that read a log have in common."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from rich.console import Console

    from flexgait.model import Robot

LogArgument = Annotated[
    Path,
    typer.Argument(metavar="LOG", help="A CSV, TSV, Parquet or MCAP file, a ROS bag, or a Jiminy log."),
]
RobotOption = Annotated[
    Path | None, typer.Option(metavar="PROFILE", help="The robot's profile, a TOML file.")
]
MappingOption = Annotated[
    Path | None,
    typer.Option(metavar="FILE", help="Columns, units and signs, where they cannot be guessed."),
]


def robot_from(profile: Path | None) -> "Robot | None":
    if profile is None:
        return None
    from flexgait.model import load_robot

    return load_robot(profile)


def console() -> "Console":
    """Prints names from users' files as they are."""
    from rich.console import Console

    return Console(markup=False, emoji=False, highlight=False)


@contextmanager
def progress_bar(title: str) -> Iterator[Callable[[float], None]]:
    """A bar on standard error, if that is a terminal. It takes the share that is done."""
    from rich.console import Console
    from rich.progress import Progress

    errors = Console(stderr=True)
    with Progress(console=errors, transient=True, disable=not errors.is_terminal) as bar:
        task = bar.add_task(title, total=1.0)
        yield lambda share: bar.update(task, completed=share)
