"""Writing the C library, and its example, into a folder."""

import os
import tempfile
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from flexgait.control.controller import Controller
from flexgait.embedded.example_files import example_sources, simulated_robot
from flexgait.embedded.interface import Description
from flexgait.embedded.sources import library_sources
from flexgait.embedded.toolchain import Toolchain
from flexgait.errors import SettingError
from flexgait.estimation.sensors import sensor_names
from flexgait.model.patient import Patient
from flexgait.model.profile import parse_profile
from flexgait.model.robot import Robot
from flexgait.simulation.simulation import worn_robot

_PRODUCTS = ("flexgait.h", "libflexgait.so", "libflexgait.a")


def export_c(
    folder: str | os.PathLike[str],
    robot: Robot | None = None,
    patient: Patient | None = None,
    tuning: Mapping[str, float] | None = None,
    **options: Any,
) -> Controller:
    """Write flexgait.h, libflexgait.so, libflexgait.a and example/, and give the `Controller` that they are.

    The example's own sources are for you to edit, so those that are there already are kept.

    Args:
        robot: by default the built-in exoskeleton.
        patient: is seated in it. Its profile then needs [[segment]] entries.
        tuning, options: as for `Controller`.
    """
    toolchain = Toolchain()
    takes_patient = robot is None or bool(parse_profile(robot.profile_text).segment)
    if patient and not takes_patient:
        raise SettingError(
            "This profile has no [[segment]] entries, so no patient can be added to its masses."
        )
    controller = Controller(worn_robot(robot, patient), tuning, **options)
    description = Description(
        columns=controller.columns,
        sensors=tuple(sensor_names(controller.robot)),
        imus=tuple(imu.name for imu in controller.robot.imus),
        gait=controller.gait,
        seat_height=controller.seat_height,
        defaults=controller._complete(None),
        takes_patient=takes_patient,
        patient=patient or (None if robot else Patient()),
    )
    plant, example = simulated_robot(controller), Path(folder) / "example"
    example.mkdir(parents=True, exist_ok=True)
    # Each file is replaced whole: a program that has loaded the old library goes on with it.
    with tempfile.TemporaryDirectory(dir=folder, prefix=".building-") as name:
        for file, content in library_sources(controller, description).items():
            Path(name, file).write_bytes(content)
        toolchain.build(Path(name))
        for file in _PRODUCTS:
            Path(name, file).replace(Path(folder, file))
    missing = {file: text for file, text in example_sources().items() if not (example / file).exists()}
    for file, text in (missing | plant).items():
        (example / file).write_text(text, "utf-8")
    return controller
