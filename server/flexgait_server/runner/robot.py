"""Build a robot from its files, and say what a browser needs in order to draw it."""

import hashlib
from collections.abc import Iterable
from dataclasses import dataclass
from typing import TYPE_CHECKING

from flexgait.logs import Recording
from flexgait_server.kit.jsonable import Json

if TYPE_CHECKING:
    from flexgait.model import Robot


@dataclass(frozen=True)
class RobotFiles:
    """The texts of a profile and a URDF. With neither, it is the built-in exoskeleton."""

    profile: str | None = None
    urdf: str | None = None

    @property
    def digest(self) -> str:
        return hashlib.sha256(f"{self.profile}{self.urdf}".encode()).hexdigest()

    def carries_patient(self) -> bool:
        """In a worker. Without [[segment]] entries, a patient's body is no part of the model."""
        from flexgait.model.profile import parse_profile

        return self.profile is None or bool(parse_profile(self.profile).segment)

    def as_new(self) -> "Robot | None":
        """In a worker: the `robot` of a `Simulation`. To be walked, files are held to today's rules."""
        from flexgait.model import Robot

        return None if self.profile is None or self.urdf is None else Robot.from_text(self.profile, self.urdf)

    def build(self, measurements: Json | None = None) -> "Robot":
        """In a worker. It reads the texts alone: neither the profile's `urdf` nor a mesh is opened."""
        from flexgait.model import Patient
        from flexgait.model.exoskeleton import fitted_exoskeleton
        from flexgait.model.robot import stored_robot

        patient = Patient(**measurements) if measurements else None
        if self.profile is None or self.urdf is None:
            return fitted_exoskeleton(patient or Patient())
        return stored_robot(self.profile, self.urdf, patient)


def _fields(parts: Iterable[object], *names: str) -> list[Json]:
    return [{name: getattr(part, name) for name in names} for part in parts]


def skeleton(robot: "Robot") -> Json:
    return {
        "name": robot.name,
        "bodies": _fields(robot.bodies, "joint", "parent", "xyz", "quat_wxyz", "axis", "sliding"),
        "flexibilities": _fields(robot.flexibilities, "name", "body"),
        "imus": _fields(robot.imus, "name", "link", "body", "xyz", "quat_wxyz"),
        "cells": [
            {"name": name, "body": foot.body, "xyz": xyz}
            for foot in robot.feet
            for name, xyz in foot.sensors.items()
        ],
        "feet": _fields(robot.feet, "name", "link", "body", "sole", "toe", "quat_wxyz", "outline", "leg"),
    }


def recorded_robot(recording: Recording) -> "Robot | None":
    """In a worker: the robot as it ran, patient included. None for a log of IMUs alone."""
    from flexgait.model.robot import stored_robot

    files = recording.metadata
    return stored_robot(files["profile"], files["urdf"]) if "profile" in files else None
