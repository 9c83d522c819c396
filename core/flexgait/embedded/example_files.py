"""The example: its sources, and the MuJoCo model that stands in for the hardware."""

import shlex
import xml.etree.ElementTree as ET
from importlib.resources import files
from pathlib import Path

import mujoco

from flexgait.control.controller import Controller
from flexgait.control.layout import PERIOD_S
from flexgait.embedded.sources import c_string
from flexgait.model.lacks import readiness
from flexgait.model.urdf import words
from flexgait.simulation.imperfections import Imperfections
from flexgait.simulation.mjcf import describe_model
from flexgait.simulation.plant import library_path

_SOURCES = ("Makefile", "loop.c", "hardware.h", "simulated_robot.c", "relay.py")
_ENCODER_NOISE, _GYRO_NOISE, _ACCEL_NOISE = 3e-6, 0.003, 0.03  # rad, rad/s, m/s^2
_FORCE_NOISE = 0.015  # N for each kg of the robot


def example_sources() -> dict[str, str]:
    return {name: (files(__package__) / "example" / name).read_text("utf-8") for name in _SOURCES}


def simulated_robot(controller: Controller) -> dict[str, str]:
    """The model as a C string, and where this machine has MuJoCo. The library itself needs no simulator."""
    if lacks := readiness(controller.robot).simulating:
        model = f"#error {c_string(' '.join(['This robot cannot be simulated.', *lacks]))}"
    else:
        model = "\n".join(
            ["static const char MODEL[] =", *map(c_string, _model(controller).splitlines()), ";"]
        )
    places = {"MUJOCO": Path(mujoco.__file__).parent, "MUJOCO_LIBRARY": library_path()}
    settings = [f"{name} = {shlex.quote(str(path))}\n" for name, path in places.items()]
    return {
        "simulated_model.h": f"/* Written by each export. */\n{model}\n",
        "mujoco.mk": "# Written by each export.\n" + "".join(settings).replace("$", "$$").replace("#", r"\#"),
    }


def _model(controller: Controller) -> str:
    """Its sensors are a sample's columns, but for the time. A seat that it begins on stays where it is."""
    robot, state = controller.robot, controller._state
    treads = controller.planned.treads if controller.planned else ()
    top = describe_model(robot, PERIOD_S, Imperfections(), 1.0, treads, seat=controller.seated)
    bodies, (sensors,) = list(top.iter("body")), top.findall("sensor")
    root = state.stack.bodies[0]
    bodies[0].attrib |= {"pos": words(root.position), "quat": words(root.rotation)}
    if controller.seated:
        bodies[-1].set("pos", words([state.posture[0].seat_x, 0.0, controller.seat_height or 0.0]))
    cells = [each.attrib for each in sensors][: sum(len(foot.sensors) for foot in robot.feet)]
    sensors.clear()
    sites = [f"imu {imu.name}" for imu in robot.imus]
    for imu, site in zip(robot.imus, sites, strict=True):
        ET.SubElement(bodies[imu.body], "site", name=site, pos=words(imu.xyz), quat=words(imu.quat_wxyz))
    for kind, noise, places in (
        ("jointpos", _ENCODER_NOISE, [{"joint": joint} for joint in robot.joints]),
        ("gyro", _GYRO_NOISE, [{"site": site} for site in sites]),
        ("accelerometer", _ACCEL_NOISE, [{"site": site} for site in sites]),
        ("touch", _FORCE_NOISE * robot.mass, cells),
        ("jointvel", _ENCODER_NOISE / PERIOD_S, [{"joint": joint} for joint in robot.joints]),
    ):
        for place in places:
            ET.SubElement(sensors, kind, place, noise=str(noise))
    ET.indent(top)
    return ET.tostring(top, encoding="unicode")
