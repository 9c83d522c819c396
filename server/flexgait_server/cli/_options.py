"""Options that several commands share."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from flexgait.model import Robot

Data = Annotated[
    Path | None,
    typer.Option(
        metavar="DIR", envvar="FLEXGAIT_HOME", help="The data directory.  [default: ~/.local/share/flexgait]"
    ),
]
DatabaseUrl = Annotated[
    str | None,
    typer.Option(
        metavar="URL",
        envvar="FLEXGAIT_DATABASE_URL",
        help="postgresql://USER:PASSWORD@HOST/NAME  [default: SQLite in the data directory]",
    ),
]
Host = Annotated[str, typer.Option(metavar="H", help="The address to listen on; 0.0.0.0 for every network.")]
Port = Annotated[
    int, typer.Option(min=0, max=65535, metavar="N", help="The port to listen on; 0 for any free one.")
]
LogArgument = Annotated[
    Path, typer.Argument(metavar="LOG", help="A CSV, TSV, Parquet or MCAP file, a ROS bag, or a Jiminy log.")
]
RobotOption = Annotated[
    Path | None, typer.Option(metavar="PROFILE", help="The robot's profile, a TOML file.")
]
MappingOption = Annotated[
    Path | None, typer.Option(metavar="FILE", help="Columns, units and signs, where they cannot be guessed.")
]


def robot_from(profile: Path | None) -> "Robot | None":
    if profile is None:
        return None
    from flexgait.model import load_robot

    return load_robot(profile)


def tuning_from(path: Path | None) -> dict[str, float]:
    from flexgait.errors import SettingError
    from flexgait.text_files import read_text
    from flexgait_server.tuning.files import read_tuning

    return read_tuning(read_text(path, "tuning file", SettingError).encode()) if path else {}


def robot_files(profile: Path) -> tuple[Path, Path]:
    """The profile and its URDF, which no command may write over."""
    from flexgait.errors import ProfileError
    from flexgait.model.profile import parse_profile
    from flexgait.text_files import read_text

    return profile, profile.parent / parse_profile(read_text(profile, "robot profile", ProfileError)).urdf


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
