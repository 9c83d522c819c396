"""`flexgait export-c`: the controller as a C library."""

from pathlib import Path
from typing import Annotated

import typer

from flexgait_server.cli._options import RobotOption, robot_from, tuning_from


def command(
    out: Annotated[
        Path, typer.Option(metavar="DIR", help="Gets flexgait.h, libflexgait.so, libflexgait.a and example/.")
    ],
    robot: RobotOption = None,
    tuning: Annotated[
        Path | None, typer.Option(metavar="FILE", help="From `flexgait tune`, or a patient's Export.")
    ] = None,
    tuning_version: Annotated[
        int, typer.Option(min=0, max=2**31 - 1, metavar="N", help="That tuning's number on the server.")
    ] = 0,
    patient_mass: Annotated[float | None, typer.Option(metavar="KG", help="With --patient-height.")] = None,
    patient_height: Annotated[float | None, typer.Option(metavar="M")] = None,
    patient_thigh: Annotated[float | None, typer.Option(metavar="M", help="If it was measured.")] = None,
    patient_shank: Annotated[float | None, typer.Option(metavar="M", help="If it was measured.")] = None,
    routine: Annotated[
        str | None,
        typer.Option(
            metavar="TEXT", help='Its first motions, or "" to wait for some. Else it walks until stopped.'
        ),
    ] = None,
    seated: Annotated[bool, typer.Option("--seated", help="It begins on a seat. Needs --routine.")] = False,
    gait: Annotated[
        str, typer.Option(metavar="flat-foot|foot-rolling|FILE", help="A file comes from `flexgait plan`.")
    ] = "flat-foot",
) -> None:
    """Write the controller as a C library, for one robot, patient and tuning. It needs a C compiler.

    Without --robot it is for the built-in exoskeleton.
    """
    from flexgait.errors import SettingError
    from flexgait.model import Patient

    patient = None
    if patient_height is not None and patient_mass is not None:
        patient = Patient(patient_height, patient_mass, patient_thigh, patient_shank)
    elif {patient_height, patient_mass, patient_thigh, patient_shank} != {None}:
        raise SettingError("A patient needs both --patient-height and --patient-mass.")
    values, model = tuning_from(tuning), robot_from(robot)

    from flexgait.embedded import export_c
    from flexgait_server.cli._terminal import compiling

    with compiling():
        controller = export_c(
            out,
            model,
            patient,
            values,
            version=tuning_version,
            routine=routine,
            seated=seated or None,
            gait=gait,
        )
    worn = patient or (None if model else Patient())
    whom = f"a patient of {worn.height_m:g} m and {worn.mass_kg:g} kg" if worn else "no patient added"
    print(f"Wrote flexgait.h, libflexgait.so, libflexgait.a and example/ in {out}.")
    print(f"They control {controller.robot.name}, with {whom}: {controller.robot.mass:.1f} kg in all.")
