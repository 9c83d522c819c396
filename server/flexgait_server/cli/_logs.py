"""What the commands that read a log have in common."""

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
