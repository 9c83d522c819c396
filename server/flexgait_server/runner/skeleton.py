"""What a browser needs of a robot in order to draw it."""

from collections.abc import Iterable

from flexgait.model import Robot
from flexgait_server.jsonable import Json


def _fields(parts: Iterable[object], *names: str) -> list[Json]:
    return [{name: getattr(part, name) for name in names} for part in parts]


def skeleton(robot: Robot) -> Json:
    return {
        "name": robot.name,
        "bodies": _fields(robot.bodies, "joint", "parent", "xyz", "quat_wxyz", "axis", "sliding"),
        "flexibilities": _fields(robot.flexibilities, "name", "body"),
        "imus": _fields(robot.imus, "name", "link", "body", "xyz", "quat_wxyz"),
        "feet": _fields(robot.feet, "name", "link", "body", "sole", "toe", "quat_wxyz", "outline", "leg"),
    }
