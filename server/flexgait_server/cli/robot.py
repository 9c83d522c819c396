"""`flexgait robot`."""

import os
from pathlib import Path
from typing import Annotated

import typer

from flexgait.errors import ProfileError

command = typer.Typer(help="Draft a robot's profile, or check one.")


@command.command()
def init(
    urdf: Annotated[Path, typer.Argument(metavar="URDF", help="A biped's URDF. Its meshes are not needed.")],
    out: Annotated[Path, typer.Option(metavar="FILE", help="The profile to write.")] = Path("robot.toml"),
) -> None:
    """Draft a profile. Its comments say what was guessed and what must be measured."""
    from flexgait.model import Robot
    from flexgait.model.draft import draft_profile
    from flexgait.model.urdf import read_urdf

    if out.exists():
        raise ProfileError(f"{out} exists. Give another name with --out.")
    text = read_urdf(urdf)
    draft = draft_profile(text, os.path.relpath(urdf.resolve(), out.resolve().parent))
    robot = Robot.from_text(draft, text)
    out.write_text(draft, encoding="utf-8")
    print(f"Wrote {out}. It takes {robot.feet[0].link} and {robot.feet[1].link} for the left and right feet.")
    print(f"Fill in what it marks MEASURE, then run: flexgait robot check {out}")


@command.command()
def check(profile: Annotated[Path, typer.Argument(metavar="PROFILE", help="A robot's profile.")]) -> None:
    """Check a profile against its URDF, and say what the robot is ready for and what it lacks."""
    from flexgait.estimation import log_columns
    from flexgait.model import load_robot, readiness

    robot = load_robot(profile)
    print(
        f"{robot.name}: {robot.mass:.1f} kg. Joints: {len(robot.joints)}, "
        f"flexibilities: {len(robot.flexibilities)}, IMUs: {len(robot.imus)}."
    )
    print(f"A log needs these columns: {', '.join(log_columns(robot))}")
    told: set[str] = set()
    for use, lacks in vars(readiness(robot)).items():
        again = ", for the same reasons" if lacks and told >= {*lacks} else ""
        print(f"{use.capitalize()}: {'not ready' if lacks else 'ready'}{again}.")
        for lack in (each for each in lacks if each not in told):
            print(f"  - {lack}")
        told |= {*lacks}
